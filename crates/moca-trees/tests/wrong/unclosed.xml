<opsa-mef>
<define-gate name="top"><or><event name="e"/></define-gate>
</opsa-mef>

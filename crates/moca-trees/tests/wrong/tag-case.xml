<opsa-mef>
<define-gate name="top"><OR><event name="e"/></OR></define-gate>
</opsa-mef>

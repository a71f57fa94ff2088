<opsa-mef>
<define-gate name="top"><basic-event name="e"/></define-gate>
<define-gate name="top"><basic-event name="e"/></define-gate>
</opsa-mef>

<opsa-mef>
<define-gate name="top"><basic-event name="e"/></define-gate>
<define-basic-event name="e"><float value="0,01"/></define-basic-event>
</opsa-mef>

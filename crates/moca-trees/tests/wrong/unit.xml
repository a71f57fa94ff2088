<opsa-mef>
<define-gate name="top"><basic-event name="e"/></define-gate>
<define-basic-event name="e"><float value="0.1"/></define-basic-event>
<define-parameter name="rate" unit="fit"><float value="50"/></define-parameter>
</opsa-mef>

<opsa-mef>
<define-gate name="top"><basic-event name="e"/></define-gate>
<define-basic-event name="e"><sin><system-mission-time/></sin></define-basic-event>
</opsa-mef>

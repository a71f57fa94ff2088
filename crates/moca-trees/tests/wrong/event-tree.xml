<opsa-mef>
<define-event-tree name="Leak"/>
</opsa-mef>

<opsa-mef>
<define-gate name=“top”/>
</opsa-mef>

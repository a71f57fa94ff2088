<opsa-mef>
<define-substitution name="Exclusive"/>
</opsa-mef>

<opsa-mef>
<define-gate name="top"><gate name="trian"/></define-gate>
<define-gate name="train"><constant value="true"/></define-gate>
</opsa-mef>

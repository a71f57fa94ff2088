<opsa-mef>
<define-gate name="top"><gate name="g"/></define-gate>
<define-component name="C" role="private">
<define-gate name="g"><constant value="true"/></define-gate>
</define-component>
</opsa-mef>

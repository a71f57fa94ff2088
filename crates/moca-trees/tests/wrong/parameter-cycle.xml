<opsa-mef>
<define-parameter name="a"><parameter name="b"/></define-parameter>
<define-parameter name="b"><neg><parameter name="a"/></neg></define-parameter>
</opsa-mef>

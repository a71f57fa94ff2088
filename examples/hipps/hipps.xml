<?xml version="1.0" encoding="UTF-8"?>
<!-- A high-integrity pressure protection system. Three transmitters vote two out of three, and a logic
     solver closes two valves in series. Times are in hours. hipps.mok runs the study,
     and derives its answer: the mean of the top event over 43800 hours is 1.627e-3. -->
<opsa-mef>
  <define-fault-tree name="HIPPS">
    <define-gate name="FailsOnDemand">
      <label>An overpressure would not be stopped</label>
      <or>
        <gate name="NotDetected"/>
        <basic-event name="LogicSolver"/>
        <gate name="NotIsolated"/>
      </or>
    </define-gate>
    <define-gate name="NotDetected">
      <atleast min="2">
        <basic-event name="PT1"/>
        <basic-event name="PT2"/>
        <basic-event name="PT3"/>
      </atleast>
    </define-gate>
    <define-gate name="NotIsolated">
      <and>
        <basic-event name="UpstreamValve"/>
        <basic-event name="DownstreamValve"/>
      </and>
    </define-gate>

    <define-basic-event name="LogicSolver">
      <label>Self-tested, and repaired in 8 hours on average</label>
      <GLM>
        <float value="0"/> <float value="2e-6"/> <float value="0.125"/> <system-mission-time/>
      </GLM>
    </define-basic-event>

    <define-CCF-group name="Transmitters" model="beta-factor">
      <members>
        <basic-event name="PT1"/> <basic-event name="PT2"/> <basic-event name="PT3"/>
      </members>
      <distribution>
        <periodic-test>
          <parameter name="TransmitterRate"/>
          <parameter name="TransmitterTest"/> <parameter name="TransmitterTest"/>
          <system-mission-time/>
        </periodic-test>
      </distribution>
      <factor level="3"><float value="0.05"/></factor>
    </define-CCF-group>

    <define-CCF-group name="Valves" model="beta-factor">
      <members>
        <basic-event name="UpstreamValve"/> <basic-event name="DownstreamValve"/>
      </members>
      <distribution>
        <periodic-test>
          <parameter name="ValveRate"/>
          <parameter name="ValveTest"/> <parameter name="ValveTest"/>
          <system-mission-time/>
        </periodic-test>
      </distribution>
      <factor level="2"><float value="0.1"/></factor>
    </define-CCF-group>
  </define-fault-tree>

  <model-data>
    <define-parameter name="TransmitterTest"><float value="4380"/></define-parameter>
    <define-parameter name="ValveTest"><float value="8760"/></define-parameter>
    <!-- The rates of undetected dangerous failures are known within a factor of 3. -->
    <define-parameter name="TransmitterRate">
      <lognormal-deviate>
        <float value="1e-6"/> <float value="3"/> <float value="0.95"/>
      </lognormal-deviate>
    </define-parameter>
    <define-parameter name="ValveRate">
      <lognormal-deviate>
        <float value="3e-6"/> <float value="3"/> <float value="0.95"/>
      </lognormal-deviate>
    </define-parameter>
  </model-data>
</opsa-mef>

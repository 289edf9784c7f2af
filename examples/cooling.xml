<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="cooling">
    <label>An invented cooling system: two pumps on one supply, started by two of three sensors.</label>
    <define-gate name="no-cooling">
      <or>
        <and><gate name="train-a"/><gate name="train-b"/></and>
        <atleast min="2">
          <basic-event name="sensor-1"/><basic-event name="sensor-2"/><basic-event name="sensor-3"/>
        </atleast>
      </or>
    </define-gate>
    <define-gate name="train-a">
      <or><basic-event name="pump-a"/><basic-event name="supply"/></or>
    </define-gate>
    <define-gate name="train-b">
      <or><basic-event name="pump-b"/><basic-event name="supply"/><house-event name="b-in-repair"/></or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-house-event name="b-in-repair"><constant value="false"/></define-house-event>
    <define-parameter name="pump-rate" unit="hours-1"><float value="3e-5"/></define-parameter>
    <define-basic-event name="pump-a">
      <exponential><parameter name="pump-rate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="pump-b">
      <exponential><parameter name="pump-rate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="supply"><float value="1e-4"/></define-basic-event>
    <define-basic-event name="sensor-1"><float value="0.01"/></define-basic-event>
    <define-basic-event name="sensor-2"><float value="0.01"/></define-basic-event>
    <define-basic-event name="sensor-3"><float value="0.01"/></define-basic-event>
  </model-data>
</opsa-mef>

<?xml version="1.0"?>
<opsa-mef>
  <define-CCF-group name="sensors" model="beta-factor">
    <members>
      <basic-event name="sensor-1"/><basic-event name="sensor-2"/><basic-event name="sensor-3"/>
    </members>
    <distribution>
      <exponential><float value="2e-6"/><system-mission-time/></exponential>
    </distribution>
    <factor level="3"><float value="0.1"/></factor>
  </define-CCF-group>
  <model-data>
    <define-basic-event name="valve">
      <Weibull><float value="2e5"/><float value="2"/><float value="0"/><system-mission-time/></Weibull>
    </define-basic-event>
  </model-data>
</opsa-mef>

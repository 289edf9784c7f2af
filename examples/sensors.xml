<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="trip">
    <label>An invented trip: two of three sensors must see the demand, and the valve must close.</label>
    <define-gate name="no-trip">
      <or>
        <atleast min="2">
          <basic-event name="sensor-1"/><basic-event name="sensor-2"/><basic-event name="sensor-3"/>
        </atleast>
        <basic-event name="valve"/>
      </or>
    </define-gate>
  </define-fault-tree>
</opsa-mef>

//! From live soundings to alarms.

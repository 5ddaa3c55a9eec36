-- `footprint` now holds a bit for each unit: see `scheduler::required_access`. Neither that nor random ids compress,
-- and trying to took a good part of storing a large run.
ALTER TABLE delivery_files ALTER footprint SET STORAGE EXTERNAL, ALTER unsettled_forms SET STORAGE EXTERNAL;

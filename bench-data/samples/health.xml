<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE HealthData [
<!ELEMENT HealthData (ExportDate, (Record | Workout)*)>
<!ATTLIST HealthData locale CDATA #REQUIRED>
]>
<HealthData locale="en_GB">
 <ExportDate value="2024-05-04 08:00:00 +0100"/>
 <Record type="HKQuantityTypeIdentifierStepCount" sourceName="Phone" unit="count" creationDate="2024-05-01 08:10:00 +0100" startDate="2024-05-01 08:00:00 +0100" endDate="2024-05-01 08:10:00 +0100" value="840"/>
 <Record type="HKQuantityTypeIdentifierStepCount" sourceName="Watch" unit="count" creationDate="2024-05-01 08:10:00 +0100" startDate="2024-05-01 08:00:00 +0100" endDate="2024-05-01 08:10:00 +0100" value="865"/>
 <Record type="HKQuantityTypeIdentifierStepCount" sourceName="Watch" unit="count" creationDate="2024-05-01 17:55:00 +0100" startDate="2024-05-01 17:30:00 +0100" endDate="2024-05-01 17:55:00 +0100" value="2210"/>
 <Record type="HKQuantityTypeIdentifierStepCount" sourceName="Watch" unit="count" creationDate="2024-05-02 09:20:00 +0100" startDate="2024-05-02 09:15:00 +0100" endDate="2024-05-02 09:20:00 +0100" value="96"/>
 <Record type="HKQuantityTypeIdentifierHeartRate" sourceName="Watch" unit="count/min" creationDate="2024-05-01 17:40:00 +0100" startDate="2024-05-01 17:40:00 +0100" endDate="2024-05-01 17:40:00 +0100" value="128">
  <MetadataEntry key="HKMetadataKeyHeartRateMotionContext" value="2"/>
 </Record>
 <Record type="HKQuantityTypeIdentifierHeartRate" sourceName="Watch" unit="count/min" creationDate="2024-05-02 03:00:00 +0100" startDate="2024-05-02 03:00:00 +0100" endDate="2024-05-02 03:00:00 +0100" value="54.5"/>
 <Record type="HKCategoryTypeIdentifierSleepAnalysis" sourceName="Watch" creationDate="2024-05-02 06:40:00 +0100" startDate="2024-05-01 23:10:00 +0100" endDate="2024-05-02 06:40:00 +0100" value="HKCategoryValueSleepAnalysisAsleepCore"/>
 <Workout workoutActivityType="HKWorkoutActivityTypeRunning" duration="25" durationUnit="min" sourceName="Watch" startDate="2024-05-01 17:30:00 +0100" endDate="2024-05-01 17:55:00 +0100">
  <WorkoutStatistics type="HKQuantityTypeIdentifierDistanceWalkingRunning" sum="3.9" unit="km"/>
  <WorkoutStatistics type="HKQuantityTypeIdentifierActiveEnergyBurned" sum="240" unit="kcal"/>
 </Workout>
</HealthData>

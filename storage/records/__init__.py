"""What is stored beside readings: alarms, findings, inspections and sites."""

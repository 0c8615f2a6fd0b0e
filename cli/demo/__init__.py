"""The parts of `orsat demo`: a broker, a simulated boiler room and a live screen."""

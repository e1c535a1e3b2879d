"""The `application` evaluator: requests and responses as Markov chains over the topology."""

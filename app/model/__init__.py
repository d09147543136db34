"""Sites, scenarios, their inputs and runs, and the evaluator that calls the SQL model."""

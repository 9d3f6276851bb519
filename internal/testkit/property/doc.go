// Package property draws small scenarios that combine all features, runs them through the pipeline
// on real PostgreSQL, and checks the results against enumeration and against invariants. It is
// written from the manual in docs/, and its oracle calls nothing of the product's but a scenario's plan.
//
//	go test ./internal/testkit/property -seeds 0:1000
//	go test ./internal/testkit/property -seeds 17 -doors -without periods,budget
//
// Each of these is one entry in a table:
//
//   - a kind of model, with its settings and its objective: kinds, in kinds_test.go
//   - any other feature, with the rule that it sets for plans: features, in features_test.go
//   - a change to a scenario, with what it may do to the result: invariants, in invariants_test.go
//
// EFFECTIVE_FORCE, whose plans are the homes of units, has a test of its own over the same features, in fleet_test.go.
// A new scenario field or column is one field of a struct in scenario_test.go.
package property

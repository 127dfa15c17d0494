// Package scenarios says what to check: the built-in protocols, networks from
// families and files, all networks of a size, and suites of checks.
package scenarios

// Package scenarios says what to check: the built-in protocols, networks from
// families and files, all networks of a size, and suites of checks. It holds the
// public types and joins the work, which the packages under internal/ do.
package scenarios

// Package explore has the searches: over configurations, over labellings, and
// random runs. It knows no protocol and gives no verdict; package invariants
// does, and is what most programs want.
package explore

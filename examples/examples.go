// Package examples embeds the example scripts, most of which the library of protocols
// takes in. Stored results and state directories record each script's hash, so
// a file that was released must not change by a byte.
package examples

import "embed"

// Scripts holds each file NAME.star.
//
//go:embed *.star
var Scripts embed.FS

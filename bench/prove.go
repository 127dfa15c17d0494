package main

import "fmt"

const secondsPerProof = 60

var proofs = []string{
	"prove coloring --degree 4",
	"prove independent-set --degree 4",
	"prove dominating-sets --degree 4",
	"prove hsu-huang --degree 4",
	"prove matching --degree 4",
	"prove turau --degree 4",
	"prove manne --degree 4",
	"prove random-coloring --degree 3",
	"prove random-independent-set --degree 3",
}

func (b *bench) proofs() error {
	fmt.Println("\n| `check …` | seconds | peak MiB |\n|---|--:|--:|")
	for _, command := range proofs {
		s, err := race(b.runs, b.command(command))
		if err != nil {
			return err
		}
		fmt.Printf("| `%s` | %.2f | %.0f |\n", command, s[0].seconds, s[0].mebibytes)
		b.atMost(command+": seconds", s[0].seconds, secondsPerProof)
	}
	return nil
}

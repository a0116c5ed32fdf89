package traces

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
)

func TestUnquotedRowsAreSplitAndTrimmed(t *testing.T) {
	const alphabet = "ab,,, \t-\xac\x00" // the last three differ from a comma in few bits
	random, cutter := rand.New(rand.NewPCG(1, 1)), &table{separator: ','}
	for range 10_000 {
		line := make([]byte, random.IntN(40))
		for i := range line {
			line[i] = alphabet[random.IntN(len(alphabet))]
		}
		want := bytes.Split(line, []byte(","))
		for i := range want {
			want[i] = bytes.TrimSpace(want[i])
		}
		testkit.Must(t, cutter.cut(line))
		if !slices.EqualFunc(cutter.cells, want, bytes.Equal) {
			t.Fatalf("%q is cut into %q", line, cutter.cells)
		}
	}
}

func TestWholeNumbersStopAt64Bits(t *testing.T) {
	for _, text := range []string{
		"", "0", "12x", "9999999999999999999", "18446744073709551615", "18446744073709551616",
		"0018446744073709551615", "0018446744073709551616", "100000000000000000000", "000000000000000000000",
	} {
		want, err := strconv.ParseUint(text, 10, 64)
		if got, ok := parseUint([]byte(text)); ok != (err == nil) || ok && got != want {
			t.Errorf("%q is read as %d, %v", text, got, ok)
		}
	}
}

package admission_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/policies"
	"github.com/cachescape/cachescape/policies/admission"
	"github.com/cachescape/cachescape/scenarios"
)

// evenKeys admits half of the objects.
type evenKeys struct{}

func (evenKeys) Admit(r policies.Request) bool { return r.Key%2 == 0 }

func init() {
	err := admission.Register(admission.Kind{
		Name: "even",
		New:  func(*rand.Rand) policies.Filter { return evenKeys{} },
	})
	if err != nil {
		log.Fatal(err)
	}
}

func ExampleRegister() {
	scenario, err := scenarios.Parse("example", []byte(`
workload: {type: zipf, objects: 100, alpha: 0, size: 1KB, rate: 1/s, requests: 10000}
clients: [{at: Miami}]
tiers:
  - {name: edge, at: Miami, cache: {capacity: 1MB, admit: {filter: even}}}
  - {name: backend, at: Denver}
`), scenarios.Options{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := cachescape.Run(context.Background(), scenario)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Tiers[0].Nodes[0].Objects, "objects held")
	// Output: 50 objects held
}

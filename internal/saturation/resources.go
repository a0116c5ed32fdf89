package saturation

// A Kind is a sort of resource, as the start of its name in a result.
type Kind string

// The kinds of resource.
const (
	Disk     Kind = "disk of "
	Cores    Kind = "resize cores of "
	Workers  Kind = "workers of "
	Link     Kind = "link from "
	LastMile Kind = "last mile at "
)

// A Name is what a result calls a resource. A node's drives share one, and so do its
// servers' cores or workers, and a site's last miles.
type Name struct {
	Kind  Kind
	Place string
	// To is the far end of a link, and otherwise blank.
	To string
}

// LinkName names one direction of a link.
func LinkName(from, to string) Name { return Name{Link, from, to} }

func (n Name) String() string {
	if n.Kind == Link {
		return string(n.Kind) + n.Place + " to " + n.To
	}
	return string(n.Kind) + n.Place
}

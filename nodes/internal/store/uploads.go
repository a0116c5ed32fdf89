package store

import (
	"cmp"
	"time"

	"github.com/cachescape/cachescape/nodes/internal/job"
	"github.com/cachescape/cachescape/policies/prefetch"
	"github.com/cachescape/cachescape/workloads"
)

// uploadPrefetcher fetches variants of new photos, in turns. It stands before the
// cache, to learn which variants are asked for.
type uploadPrefetcher struct {
	Store
	plan    *Plan
	ranking *prefetch.Ranking
	uploads []workloads.Request // since the last turn
}

func newUploadPrefetcher(p *Plan, cache Store) *uploadPrefetcher {
	return &uploadPrefetcher{Store: cache, plan: p, ranking: prefetch.NewRanking(len(p.Workload.Variants))}
}

func (u *uploadPrefetcher) LookUp(j *job.Job) Found {
	if !j.Background {
		u.ranking.Observe(int(j.Variant))
	}
	return u.Store.LookUp(j)
}

func (*uploadPrefetcher) Fetched(job.Job) {}

func (u *uploadPrefetcher) Uploaded(r *workloads.Request) {
	p := u.plan
	if len(u.uploads) == MaxBacklog {
		if p.Clock.Measuring {
			p.Stats.PrefetchesDropped++
		}
		return
	}
	u.uploads = append(u.uploads, *r)
	if len(u.uploads) == 1 {
		interval := cmp.Or(p.Prefetch.Interval, 10*time.Minute)
		p.Clock.At((r.Time/interval+1)*interval, u)
	}
}

// Fire takes a turn.
func (u *uploadPrefetcher) Fire(uint32) {
	p := u.plan
	offline, variants := p.Prefetch.Type == "offline", u.chooseVariants()
	for _, upload := range u.uploads {
		for _, v := range variants {
			if offline && !p.Future.holds(upload.Photo, v, p.Clock.Issued) {
				continue
			}
			r := upload
			r.Variant, r.Size, r.Upload = uint8(v), p.Workload.SizeOf(&upload, v), false
			p.Server.Fetch(Fetch{Request: r})
		}
	}
	u.uploads = u.uploads[:0]
}

// chooseVariants returns those to consider for each upload, most popular first.
func (u *uploadPrefetcher) chooseVariants() []int {
	settings := u.plan.Prefetch
	switch {
	case settings.Type == "offline":
		return u.ranking.Top(len(u.plan.Workload.Variants))
	case settings.Rank > 0:
		return u.ranking.Top(int(settings.Rank))[settings.Rank-1:]
	}
	return u.ranking.Top(int(settings.Variants))
}

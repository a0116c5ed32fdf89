package experiment

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"os"
	"sync"

	"github.com/cachescape/cachescape/scenarios"
)

// A Store keeps the outcomes of runs in a folder, so that an experiment can carry on where it
// stopped, or use what another shard has done. Without a folder it keeps nothing.
type Store struct {
	Folder string
	mutex  sync.Mutex
	hashes fileHashes
}

// Key names a run by all that it depends on. The purpose sets apart outcomes of different kinds.
func (s *Store) Key(ctx context.Context, scenario *scenarios.Scenario, purpose string) (string, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.hashes == nil {
		s.hashes = fileHashes{}
	}
	hash, err := s.hashes.ofRun(ctx, scenario, scenario.Seed)
	sum := sha256.Sum256([]byte(hash + purpose))
	return hex.EncodeToString(sum[:16]), err
}

// Remember returns the outcome that is kept under a key, or else makes it and keeps it.
func Remember[T any](s *Store, key string, produce func() (*T, error)) (*T, error) {
	if s.Folder == "" {
		return produce()
	}
	var kept struct {
		Outcome *T `json:"outcome"`
	}
	data, err := os.ReadFile(runPath(s.Folder, key))
	if err == nil && json.Unmarshal(data, &kept) == nil && kept.Outcome != nil {
		return kept.Outcome, nil
	}
	kept.Outcome, err = produce()
	if err != nil {
		return nil, err
	}
	return kept.Outcome, saveJSON(runPath(s.Folder, key), &kept)
}

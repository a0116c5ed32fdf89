package experiment

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"
)

// Array is an experiment as a Slurm job array, with a task for each shard.
type Array struct {
	// Arguments make this program run it, short of --shard, --jobs and --out.
	Arguments []string
	Shards    int
	Folder    string // shared with the compute nodes
	// Options go to sbatch as they are.
	Options   []string
	Submitted func(job string)
}

func shellQuote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }

// script redirects its own output, since Slurm would expand a % in the path.
func (a *Array) script(program, directory string) string {
	command := shellQuote(program)
	for _, word := range a.Arguments {
		command += " " + shellQuote(word)
	}
	return fmt.Sprintf(`#!/bin/sh
cd %s || exit 1
exec >%s/"$SLURM_ARRAY_TASK_ID".log 2>&1
exec %s --out=%s --shard="$SLURM_ARRAY_TASK_ID/%d" --jobs="${SLURM_CPUS_PER_TASK:-1}"
`, shellQuote(directory), shellQuote(a.logs()), command, shellQuote(a.Folder), a.Shards)
}

func (a *Array) logs() string { return filepath.Join(a.Folder, "logs") }

// Run submits the array, waits for it and merges the shards. If ctx ends first, the
// array is cancelled.
func (a *Array) Run(ctx context.Context) (*Merged, error) {
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	directory, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(a.logs(), 0o777); err != nil {
		return nil, err
	}
	earlier, _ := receiptsIn(a.Folder) // they would pass for this array's; the runs stay, for reuse
	for _, path := range earlier {
		_ = os.Remove(path)
	}
	job, failure, err := a.submit(ctx, a.script(program, directory))
	switch {
	case err != nil:
		return nil, err
	case ctx.Err() != nil:
		return nil, cmp.Or(job.cancel(context.WithoutCancel(ctx)), ctx.Err())
	}
	// A task with a failed run makes sbatch fail too; the receipts tell the two apart.
	merged, err := Merge([]string{a.Folder})
	switch {
	case err == nil:
		return merged, nil
	case job.id != "":
		return nil, fmt.Errorf("job %s did not finish; see %s: %s", job.id, a.logs(), err.Error())
	case tooManyTasks.MatchString(failure):
		return nil, fmt.Errorf("sbatch did not take the job: %s\nthe array has %d tasks, "+
			"which may be past the cluster's MaxArraySize or its limit on jobs; "+
			"ask for fewer with --shards", failure, a.Shards)
	}
	return nil, fmt.Errorf("sbatch did not take the job: %s", cmp.Or(failure, "it gave no job id and no reason"))
}

// ErrStillRunning marks an interruption after which the array could not be cancelled.
var ErrStillRunning = errors.New("the job may still be running")

// A slurmJob has a cluster if it was sent to one by name. Ids are unique only within a cluster.
type slurmJob struct{ id, cluster string }

var (
	parsableJob  = regexp.MustCompile(`^(\d+)(?:;(\S+))?\s*$`)
	tooManyTasks = regexp.MustCompile(`(?i)job array specification|MaxArraySize|MaxSubmitJob`)
)

// quietOption would hide the id that is needed to cancel the job. sbatch lets users shorten it.
var quietOption = regexp.MustCompile(`^(-Q|--qu(i|ie|iet)?)$`)

// submit runs sbatch until the array ends. It returns what sbatch complained of, and an
// error only if it could not be started.
func (a *Array) submit(ctx context.Context, script string) (job slurmJob, failure string, err error) {
	options := []string{
		"--parsable", "--wait", "--job-name=cachescape", "--output=/dev/null", fmt.Sprintf("--array=1-%d", a.Shards),
	}
	options = append(options, slices.DeleteFunc(slices.Clone(a.Options), quietOption.MatchString)...)
	sbatch := exec.CommandContext(ctx, "sbatch", options...)
	var complaints strings.Builder
	sbatch.Stdin, sbatch.Stderr = strings.NewReader(script), &complaints
	sbatch.WaitDelay = time.Second // a site's wrapper may leave a child that holds the pipes
	output, err := sbatch.StdoutPipe()
	if err == nil {
		err = sbatch.Start()
	}
	if err != nil {
		return job, "", cmp.Or(ctx.Err(), fmt.Errorf("--slurm needs sbatch: %w", err))
	}
	for lines := bufio.NewScanner(output); job.id == "" && lines.Scan(); {
		if match := parsableJob.FindStringSubmatch(lines.Text()); match != nil {
			job = slurmJob{id: match[1], cluster: match[2]}
			a.Submitted(job.id)
		}
	}
	err = sbatch.Wait()
	failure = strings.TrimSpace(complaints.String())
	if failure == "" && err != nil {
		failure = err.Error()
	}
	return job, failure, nil
}

func (j slurmJob) cancel(ctx context.Context) error {
	if j.id == "" {
		return nil
	}
	arguments := []string{j.id}
	if j.cluster != "" {
		arguments = []string{"--clusters=" + j.cluster, j.id}
	}
	if output, err := exec.CommandContext(ctx, "scancel", arguments...).CombinedOutput(); err != nil {
		return fmt.Errorf("%w: scancel %s failed (%w): %s",
			ErrStillRunning, strings.Join(arguments, " "), err, bytes.TrimSpace(output))
	}
	return nil
}

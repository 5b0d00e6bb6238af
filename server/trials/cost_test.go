//go:build linux

package trials

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// processorTime returns what some processes and their children have used, living or ended.
func processorTime(processes ...*exec.Cmd) (total time.Duration) {
	const tick = 10 * time.Millisecond
	for _, path := range must(filepath.Glob("/proc/[0-9]*/stat")) {
		stat, err := os.ReadFile(path)
		if err != nil { // it has just ended
			continue
		}
		// After the name, the second field is the parent, and four from the twelfth are times.
		fields := strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')')+1:]))
		family := []string{filepath.Base(filepath.Dir(path)), fields[1]}
		if !slices.ContainsFunc(processes, func(p *exec.Cmd) bool { return slices.Contains(family, strconv.Itoa(p.Process.Pid)) }) {
			continue
		}
		for _, ticks := range fields[11:15] {
			total += time.Duration(must(strconv.Atoi(ticks))) * tick
		}
	}
	return total
}

// memory returns a line of the process's status in bytes: VmRSS is what is resident, and VmHWM the most that has been.
func (p *process) memory(line string) (size int64) {
	_, rest, _ := strings.Cut(string(must(os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Process.Pid)))), line+":")
	must(fmt.Sscan(rest, &size))
	return size << 10
}

func bytesUnder(folder string) (size int64) {
	must(0, filepath.WalkDir(folder, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			size += must(entry.Info()).Size()
		}
		return err
	}))
	return size
}

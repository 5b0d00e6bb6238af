package main

import (
	"errors"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cairn/cairn/sdk"
	"github.com/cairn/cairn/sdk/photo"
)

// registerFilter adds the flags that fill a filter. Validate it before use.
func registerFilter(cmd *cobra.Command, f *sdk.Filter) {
	flags := cmd.Flags()
	flags.StringArrayVar(&f.Collections, "collection", nil, "only landmarks in the collection of this `name`; repeat for any of several")
	flags.StringArrayVar(&f.Tags, "tag", nil, "only landmarks with this `tag`; repeat for all of several")
	flags.Func("near", "only landmarks within --radius of `LAT,LON`, and those without a position", func(text string) (err error) {
		f.Near, err = parsePosition(text)
		return err
	})
	flags.Float64Var(&f.Radius, "radius", 0, "the distance from --near, in `metres`")
	flags.BoolVar(&f.PlacedOnly, "placed-only", false, "leave out landmarks without a position")
	cmd.MarkFlagsRequiredTogether("near", "radius")
}

// parsePosition reads "LAT,LON", leaving the ranges to be checked.
func parsePosition(text string) (*photo.Position, error) {
	numbers, ok := parseNumbers(text, 2)
	if !ok {
		return nil, errors.New("write a latitude and a longitude in degrees, such as 59.3293,18.0686")
	}
	return &photo.Position{Latitude: numbers[0], Longitude: numbers[1]}, nil
}

// parseNumbers reads exactly count numbers with commas between them.
func parseNumbers(text string, count int) (numbers []float64, ok bool) {
	for part := range strings.SplitSeq(text, ",") {
		number, err := strconv.ParseFloat(strings.TrimSpace(part), 64)
		if err != nil {
			return nil, false
		}
		numbers = append(numbers, number)
	}
	return numbers, len(numbers) == count
}

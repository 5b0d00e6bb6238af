package server_test

import (
	"encoding/json"
	"fmt"
	"mime"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"
)

// openAPI is as much of the OpenAPI file as it takes to judge a response.
type openAPI struct {
	Paths      map[string]map[string]struct{ Responses map[string]response }
	Components struct {
		Schemas   map[string]schema
		Responses map[string]response
	}
}

type response struct {
	Content map[string]struct{ Schema *schema }
}

type schema struct {
	Ref        string `json:"$ref"`
	Type       string
	Enum       []any
	Items      *schema
	Properties map[string]schema
	Required   []string
}

func readOpenAPI() (api openAPI, err error) {
	err = json.Unmarshal(must(os.ReadFile("internal/api/openapi.json")), &api)
	return api, err
}

// routes returns each operation as "METHOD path".
func (api openAPI) routes() (routes []string) {
	for path, operations := range api.Paths {
		for method := range operations {
			routes = append(routes, strings.ToUpper(method)+" "+path)
		}
	}
	slices.Sort(routes)
	return routes
}

func (api openAPI) checkResponse(route string, got *http.Response, body []byte) error {
	method, path, _ := strings.Cut(route, " ")
	want, listed := api.Paths[path][strings.ToLower(method)].Responses[strconv.Itoa(got.StatusCode)]
	if got.StatusCode >= 400 {
		want, listed = api.Components.Responses["Refusal"]
	}
	mediaType, _, _ := mime.ParseMediaType(got.Header.Get("Content-Type"))
	content, known := want.Content[mediaType]
	switch {
	case !listed:
		return fmt.Errorf("status %d is not listed", got.StatusCode)
	case want.Content == nil && len(body) == 0, known && content.Schema == nil && len(body) > 0:
		return nil
	case !known || len(body) == 0:
		return fmt.Errorf("a body of %d bytes of %q is not listed", len(body), mediaType)
	}
	var value any
	if err := json.Unmarshal(body, &value); err != nil {
		return err
	}
	return api.checkValue(*content.Schema, value, "body")
}

func (api openAPI) checkValue(s schema, value any, at string) error {
	if s.Ref != "" {
		s = api.Components.Schemas[strings.TrimPrefix(s.Ref, "#/components/schemas/")]
	}
	fits := s.Type == ""
	switch value := value.(type) {
	case string:
		fits = fits || s.Type == "string" && (s.Enum == nil || slices.Contains(s.Enum, any(value)))
	case bool:
		fits = fits || s.Type == "boolean"
	case float64:
		fits = fits || s.Type == "number" || s.Type == "integer" && value == float64(int64(value))
	case []any:
		if s.Type == "array" {
			return api.checkItems(*s.Items, value, at)
		}
	case map[string]any:
		if s.Type == "object" {
			return api.checkFields(s, value, at)
		}
	}
	if !fits {
		return fmt.Errorf("%s is %v, which is not the listed %s", at, value, s.Type)
	}
	return nil
}

func (api openAPI) checkItems(s schema, items []any, at string) error {
	for _, item := range items {
		if err := api.checkValue(s, item, at+"[]"); err != nil {
			return err
		}
	}
	return nil
}

func (api openAPI) checkFields(s schema, fields map[string]any, at string) error {
	for _, name := range s.Required {
		if _, ok := fields[name]; !ok {
			return fmt.Errorf("%s lacks %s", at, name)
		}
	}
	for name, value := range fields {
		field, listed := s.Properties[name]
		if !listed {
			return fmt.Errorf("%s.%s is not listed", at, name)
		}
		if err := api.checkValue(field, value, at+"."+name); err != nil {
			return err
		}
	}
	return nil
}

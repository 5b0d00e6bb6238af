package models_test

import (
	"fmt"

	"github.com/cairn/cairn/models"
)

func ExampleDefault() {
	m := models.Default()
	fmt.Println(m.Name(), m.CodeSize(), m.WorkingSize())
	// Output: landmarks 64 1024
}

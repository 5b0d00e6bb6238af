package main

import (
	"bytes"
	"context"
	"fmt"
	"image/png"
	"time"

	"github.com/chromedp/chromedp"
)

// shootConsole signs in to the console in Chromium, and photographs its list of landmarks.
func (s setting) shootConsole(ctx context.Context) error {
	// Chromium's sandbox cannot start as root or in most containers.
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.NoSandbox, chromedp.WSURLReadTimeout(time.Minute))
	ctx, stopBrowser := chromedp.NewExecAllocator(ctx, options...)
	defer stopBrowser()
	ctx, closeTab := chromedp.NewContext(ctx)
	defer closeTab()
	err := chromedp.Do(ctx,
		chromedp.EmulateViewport(1264, 536),
		chromedp.Navigate(s.server),
		chromedp.SendKeys(chromedp.ID("token"), s.token+"\r"),
		until(`document.querySelector(".card img") && !document.querySelector(".loading")`),
		chromedp.Sleep(time.Second), // the photos fade in
	)
	if err != nil {
		return fmt.Errorf("opening the console: %w", err)
	}
	file, err := chromedp.Run(ctx, chromedp.CaptureScreenshot())
	if err != nil {
		return err
	}
	picture, err := png.Decode(bytes.NewReader(file))
	if err != nil {
		return err
	}
	return s.save("console.jpg", picture)
}

// until waits for a script's expression to be true.
func until(expression string) chromedp.Action[chromedp.Void] {
	return chromedp.Func(func(ctx context.Context, t *chromedp.Target) error {
		for ; ctx.Err() == nil; time.Sleep(50 * time.Millisecond) {
			if done, _ := chromedp.Evaluate[bool]("Boolean("+expression+")")(ctx, t); done {
				return nil
			}
		}
		return ctx.Err()
	})
}

# Publishes a tag such as v1.2.3. It has passed actionlint, and has never run: see docs/architecture.md.
name: Release

on:
  push:
    tags: ["v[0-9]+.[0-9]+.[0-9]+*"]

permissions:
  contents: read

env:
  VERSION: ${{ github.ref_name }}

jobs:
  build:
    strategy:
      matrix:
        include:
          - { target: cli, runner: ubuntu-latest }
          - { target: android, runner: ubuntu-latest }
          - { target: ios, runner: macos-latest }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: false
      - uses: actions/setup-go@v5
        with:
          go-version: "1.26.x"
          check-latest: true
      - if: matrix.target == 'android'
        uses: actions/setup-java@v4
        with:
          distribution: temurin
          java-version: "21"
      - if: matrix.target == 'cli'
        run: go test ./...
      - run: ./build.sh ${{ matrix.target }}
      - name: Build the sample against the real CameraX
        if: matrix.target == 'android'
        run: |
          sed -i "s/cairn:0.0.0-dev/cairn:${VERSION#v}/" mobile/android/sample/build.gradle.kts
          gradle -p mobile/android/sample --no-daemon -q wrapper --gradle-version 8.11.1
          mobile/android/sample/gradlew -p mobile/android/sample --no-daemon assembleRelease
      - name: Build the package against Apple's frameworks, and zip it
        if: matrix.target == 'ios'
        working-directory: dist/ios
        run: |
          xcodebuild -quiet -scheme Cairn -destination 'generic/platform=iOS' -derivedDataPath "$RUNNER_TEMP/xcode" build
          zip -qry CairnCore.xcframework.zip CairnCore.xcframework
          rm -r CairnCore.xcframework
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: dist/${{ matrix.target }}
          if-no-files-found: error

  github:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
      - name: Publish the command's archives and the framework
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          mv ios/CairnCore.xcframework.zip cli
          cd cli
          sums="$(sha256sum -- *)"
          echo "$sums" >SHA256SUMS
          options=(--repo "$GITHUB_REPOSITORY" --verify-tag --generate-notes)
          [[ $VERSION != *-* ]] || options+=(--prerelease)
          gh release create "$VERSION" "${options[@]}" ./*

  swift:
    needs: github
    runs-on: ubuntu-latest
    environment: release
    steps:
      - uses: actions/checkout@v4
        with:
          repository: ${{ github.repository }}-swift
          token: ${{ secrets.SWIFT_REPOSITORY_TOKEN }}
      - run: git rm -qr --ignore-unmatch .
      - uses: actions/download-artifact@v4
        with:
          name: ios
      - name: Point the package at the published framework, and tag it
        run: |
          url="$GITHUB_SERVER_URL/$GITHUB_REPOSITORY/releases/download/$VERSION/CairnCore.xcframework.zip"
          checksum="$(sha256sum CairnCore.xcframework.zip | cut -d ' ' -f 1)"
          rm CairnCore.xcframework.zip
          sed -i "s|path: \"CairnCore.xcframework\"|url: \"$url\", checksum: \"$checksum\"|" Package.swift
          grep -q "$checksum" Package.swift
          git add -A
          git -c user.name='github-actions[bot]' -c user.email='github-actions[bot]@users.noreply.github.com' commit -m "Release $VERSION"
          git tag "${VERSION#v}"
          git push --atomic origin HEAD "${VERSION#v}"

  maven:
    needs: build
    runs-on: ubuntu-latest
    environment: release
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: android
      - name: Sign the artefact
        env:
          SIGNING_KEY: ${{ secrets.MAVEN_SIGNING_KEY }}
          PASSPHRASE: ${{ secrets.MAVEN_SIGNING_PASSPHRASE }}
        working-directory: maven
        run: |
          gpg --batch --import <<<"$SIGNING_KEY"
          for file in io/github/*/cairn/*/*; do
            gpg --batch --pinentry-mode loopback --passphrase-fd 0 --armor --detach-sign "$file" <<<"$PASSPHRASE"
            md5sum "$file" | cut -d ' ' -f 1 >"$file.md5"
            sha1sum "$file" | cut -d ' ' -f 1 >"$file.sha1"
          done
          zip -qr ../bundle.zip io
      - name: Hand it to Maven Central
        env:
          CREDENTIALS: ${{ secrets.MAVEN_CENTRAL_USERNAME }}:${{ secrets.MAVEN_CENTRAL_PASSWORD }}
        run: |
          curl --fail-with-body --form bundle=@bundle.zip \
            --header "Authorization: Bearer $(printf %s "$CREDENTIALS" | base64 -w 0)" \
            'https://central.sonatype.com/api/v1/publisher/upload?publishingType=AUTOMATIC'

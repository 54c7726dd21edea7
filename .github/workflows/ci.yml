name: CI
on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # The tests build earlier releases.
      - uses: actions/setup-dotnet@v4
        with:
          global-json-file: global.json
      - name: Install micromamba, for ruff, the real servers and the Python clients
        uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
          micromamba-binary-path: ${{ runner.temp }}/micromamba/micromamba
      - run: echo "$RUNNER_TEMP/micromamba" >>"$GITHUB_PATH"
      - name: Allow the namespaces in which tests run other people's programs
        run: sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0
      - run: .ci/run

  publish:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: test
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    permissions:
      contents: write
      packages: write
    env:
      GH_TOKEN: ${{ github.token }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          global-json-file: global.json
      - name: See that the tag names the version
        run: grep -F "<Version>${GITHUB_REF_NAME#v}</Version>" Directory.Build.props
      - run: scripts/release
      - run: dotnet pack src/Minter
      - name: Publish the archives and the tool with the release
        run: gh release create "$GITHUB_REF_NAME" --generate-notes artifacts/minter-* artifacts/SHA256SUMS artifacts/*.nupkg
      - name: Publish the tool to NuGet, where the repository has a key for it
        env:
          NUGET_API_KEY: ${{ secrets.NUGET_API_KEY }}
        run: '[ -z "$NUGET_API_KEY" ] || dotnet nuget push artifacts/*.nupkg --source nuget.org --api-key "$NUGET_API_KEY"'
      - name: Publish the image
        run: |
          image="ghcr.io/${GITHUB_REPOSITORY,,}"
          docker login ghcr.io --username "$GITHUB_ACTOR" --password-stdin <<<"$GH_TOKEN"
          docker build --tag "$image:${GITHUB_REF_NAME#v}" --tag "$image:latest" .
          docker push --all-tags "$image"

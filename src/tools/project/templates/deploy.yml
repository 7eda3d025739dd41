# Tests every change, and deploys main with short-lived credentials from OIDC.
#
# To turn deploying on:
# 1. In IAM, add token.actions.githubusercontent.com as an identity provider, with the audience sts.amazonaws.com.
# 2. Make a role that trusts it for this repository's main branch only, with the permissions
#    listed in node_modules/bunstrap/docs/deploy.md. The subject to trust is
#    repo:OWNER@OWNER_ID/NAME@REPOSITORY_ID:ref:refs/heads/main. For a repository that was made
#    before 2026-07-15, and has not been renamed or opted in since, leave both @ids out.
# 3. Set the repository variables AWS_ROLE_ARN and AWS_REGION.
name: Test and deploy

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: oven-sh/setup-bun@v2
        with:
          bun-version: BUN_VERSION
      - run: CLEAN_INSTALL
      - run: bun run check
      - run: bun run test

  deploy:
    needs: test
    if: github.ref == 'refs/heads/main' && vars.AWS_ROLE_ARN != ''
    runs-on: ubuntu-latest
    concurrency: deploy
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/checkout@v5
      - uses: oven-sh/setup-bun@v2
        with:
          bun-version: BUN_VERSION
      - run: CLEAN_INSTALL
      - uses: aws-actions/configure-aws-credentials@v5
        with:
          role-to-assume: ${{ vars.AWS_ROLE_ARN }}
          aws-region: ${{ vars.AWS_REGION }}
      - run: bun run DEPLOY_SCRIPT

# Sourced by scripts/test. A test belongs to the first list with a text that is in its name or arguments, in upper or lower case.
# Every other test is quick, and always runs with nothing but the SDK in reach: if it fails for want of a program, list it here.

# --real: runs as a whole in a network namespace.
real_servers=(Minter.Tests.Real.)

# --real: installs or builds something first, and so needs the network.
real_installs=(Gateway.AgentTests. Gateway.RealTemplateTests. Installing.ArchiveTests. Installing.RecipeTests. Faults.MixedReleaseTests.)

not_quick=(
  # Most of these need Redis, PostgreSQL, Chromium or Node.js.
  "store: Shared"
  Minter.Tests.Api.
  Minter.Tests.Faults.
  Minter.Tests.Portal.
  Command.Networks.
  Command.Upgrading.
  Gateway.CapTests.A_key_revoked_on_one_node
  Gateway.ConnectionTests.
  Gateway.QueueTests.A_place_that_a_dead_node_had
  Gateway.SdkTests.The_demo
  Ledger.BoundTests.
  Ledger.ClockStepTests.
  Ledger.ClusterContractTests.
  Ledger.DisagreementTests.
  Ledger.InheritanceTests.
  Ledger.NewerDataTests.A_running_node
  Ledger.NewerDataTests.Every_table
  Ledger.RebuildTests.
  Ledger.RefillTests.A_Redis
  Ledger.SharedContractTests.
  Ledger.StoreEquivalenceTests.
  two_nodes

  # Each of these starts a process, which takes too long.
  Command.Installing.
  Command.Serving.
  Command.Telemetry.
  Gateway.UploadTests.
  Waiting.SmallHeapTests.
)

namespace Minter.Tests.Command.Architecture;

/// <summary>The rules of docs/architecture.md.</summary>
public sealed class ArchitectureTests
{
    private const string Portal = "Minter.ClaimPortal";
    private const string Gateway = "Minter.Gateway";

    /// <summary>They wire the folders beside and below them, so they know them all. Only other such types may use them.</summary>
    private static bool IsWiring(string type) =>
        type.EndsWith("Setup", StringComparison.Ordinal) || type is "ModelCalls" or "MinterCommand" or "MinterHost";

    private static IEnumerable<Use> Uses =>
        CodeMap.Uses.Where(use => IsIn(use.FromNamespace, "Minter") && !IsWiring(use.FromType));

    /// <summary>The Ledger's folders are not its namespaces, so <see cref="LedgerFloorTests"/> checks those.</summary>
    [Fact]
    public void No_folders_outside_the_ledger_use_each_other_even_by_way_of_others()
    {
        var folders = Uses.Where(use =>
                IsIn(use.Namespace, "Minter")
                && !IsIn(use.Namespace, "Minter.Ledger")
                && use.Namespace != use.FromNamespace
            )
            .ToList();
        Assert.Contains(folders, use => use is { FromType: "KeyDetailPage", Type: "Balance" });
        AssertNone(Circles.Among(folders, use => use.FromNamespace, use => use.Namespace));
    }

    [Fact]
    public void Nothing_but_wiring_knows_the_wiring() =>
        AssertNone(
            Uses.Where(use =>
                IsIn(use.Namespace, "Minter")
                && IsWiring(use.Type)
                && use.Type != "MinterHost"
                && use.Type != "LedgerSetup"
            )
        );

    [Theory]
    [InlineData(Portal, "Attendees Organizers Api", "Alerts", "Web", "Operations", "Minting", "Secrets")]
    [InlineData(
        Gateway,
        "Routes",
        "Receiving Bounding Holding Forwarding Settling",
        "Queueing",
        "Telemetry",
        "Calls",
        "Formats",
        "Metering",
        "Reading",
        "Errors"
    )]
    [InlineData("Minter", "Serving Checking Init Demo Maintenance", "Hosting Providers Files", "Telemetry", "Commands")]
    public void A_folder_uses_only_those_on_lower_floors(string project, params string[] floors)
    {
        var floorOf = floors
            .Index()
            .SelectMany(floor => floor.Item.Split(' ').Select(name => (Folder: $"{project}.{name}", floor.Index)))
            .ToList();
        Assert.All(floorOf, folder => Assert.Contains(Uses, use => IsIn(use.FromNamespace, folder.Folder)));
        AssertNone(
            from user in floorOf
            from used in floorOf
            where used != user && used.Index <= user.Index
            from use in Uses
            where IsIn(use.FromNamespace, user.Folder) && IsIn(use.Namespace, used.Folder)
            select use
        );
    }

    [Theory]
    [InlineData(
        $"{Portal}.Operations",
        "Microsoft.AspNetCore.Http",
        "Microsoft.AspNetCore.Routing",
        "Microsoft.AspNetCore.Components"
    )]
    [InlineData($"{Portal}.Minting", "Microsoft.AspNetCore.Http", "Microsoft.AspNetCore.Components")]
    [InlineData($"{Portal}.Api", "Microsoft.AspNetCore.Components")]
    [InlineData("Minter.Ledger", "Microsoft.AspNetCore")]
    public void What_is_no_page_knows_none(string folder, params string[] unknown) =>
        AssertNone(
            Uses.Where(use => IsIn(use.FromNamespace, folder) && unknown.Any(name => IsIn(use.Namespace, name)))
        );

    [Fact]
    public void In_the_ledger_only_networking_knows_http() =>
        AssertNone(
            Uses.Where(use =>
                IsIn(use.FromNamespace, "Minter.Ledger")
                && use.FromNamespace != "Minter.Ledger.Networking"
                && IsIn(use.Namespace, "System.Net.Http")
            )
        );

    [Fact]
    public void Only_minting_asks_for_a_workshops_mode()
    {
        var asking = Uses.Where(use =>
                use is { Type: "Upstream", Member: "get_Mode" } or { Type: "MintCapabilities", Member: "Of" }
            )
            .ToList();
        Assert.NotEmpty(asking);
        AssertNone(
            asking.Where(use =>
                !IsIn(use.FromNamespace, "Minter.Ledger") && !IsIn(use.FromNamespace, $"{Portal}.Minting")
            )
        );
    }

    private static bool IsIn(string name, string folder) =>
        $"{name}.".StartsWith($"{folder}.", StringComparison.Ordinal);

    private static void AssertNone(IEnumerable<Use> uses)
    {
        var lines = uses.Select(use => $"{use.FromNamespace}.{use.FromType} uses {use.Namespace}.{use.Type}")
            .Distinct()
            .ToList();
        Assert.True(lines.Count == 0, string.Join('\n', lines));
    }
}

namespace Minter.Tests.Command.Architecture;

/// <summary>The Ledger's rules in docs/architecture.md.</summary>
public sealed class LedgerFloorTests
{
    private const string Wiring = "LedgerSetup";

    /// <summary>Each uses only those before it.</summary>
    private static readonly List<string> Floors =
    [
        "Basics",
        "Providers",
        "Workshops",
        "Budgets",
        "Record",
        "Stores",
        "Features",
    ];

    /// <summary>Uses that go against the order, or close a circle. Add one only where a released signature forces it.</summary>
    private static readonly (string User, string Used)[] Exceptions =
    [
        // The public MintCapabilities.Of takes a workshop, and its public Caveats are MintCaveats'.
        ("MintCapabilities", "Workshop"),
        ("MintCapabilities", "Upstream"),
        ("MintCapabilities", "WorkshopMode"),
        ("MintCapabilities", "MintCaveats"),
    ];

    private static IEnumerable<(PlacedType User, PlacedType Used)> Uses =>
        LedgerMap.Uses.Where(use => use.User.Name != Wiring && use.User.Folder != use.Used.Folder);

    private static IEnumerable<(PlacedType User, PlacedType Used)> RuledUses =>
        Uses.Where(use => !Exceptions.Contains(NamesOf(use)));

    [Fact]
    public void Every_file_is_on_a_floor_and_every_floor_has_files() =>
        Assert.Equal(
            Floors.Append($"{Wiring}.cs").Order(),
            LedgerMap.Files.Select(file => file.Split('/')[0]).Distinct().Order()
        );

    [Fact]
    public void A_floor_uses_only_those_before_it()
    {
        Assert.Contains(("EmbeddedLedger", "KeyRow"), Uses.Select(NamesOf));
        Assert.Contains(("UsageSums", "GroupRow"), Uses.Select(NamesOf)); // Only for a constant.
        AssertNone(RuledUses.Where(GoesUp));
    }

    [Fact]
    public void No_folders_use_each_other_even_by_way_of_others() => AssertNone(InCircles(RuledUses));

    [Fact]
    public void Every_exception_is_still_needed() => Assert.DoesNotContain(Exceptions, listed =>
        {
            var uses = Uses.Where(use => NamesOf(use) == listed).ToList();
            return !uses.Exists(GoesUp) && !InCircles(RuledUses.Concat(uses)).Intersect(uses).Any();
        });

    private static (string, string) NamesOf((PlacedType User, PlacedType Used) use) => (use.User.Name, use.Used.Name);

    private static bool GoesUp((PlacedType User, PlacedType Used) use) =>
        use.Used.Name == Wiring || Floors.IndexOf(use.Used.Floor) > Floors.IndexOf(use.User.Floor);

    private static List<(PlacedType User, PlacedType Used)> InCircles(
        IEnumerable<(PlacedType User, PlacedType Used)> uses
    ) => Circles.Among(uses.Where(use => !GoesUp(use)), use => use.User.Folder, use => use.Used.Folder);

    private static void AssertNone(IEnumerable<(PlacedType User, PlacedType Used)> uses)
    {
        var lines = uses.Select(use => $"{use.User} uses {use.Used}").Order().ToList();
        Assert.True(lines.Count == 0, string.Join('\n', lines));
    }
}

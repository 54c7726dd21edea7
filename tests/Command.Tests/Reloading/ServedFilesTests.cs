using Minter.Ledger.Workshops;
using Minter.Serving;

namespace Minter.Tests.Command.Reloading;

public sealed class ServedFilesTests : IDisposable
{
    private readonly Desk _desk = new() { Variables = { ["LAB_KEY"] = "sk-lab" } };
    private readonly WorkshopCatalog _catalog = new();
    private readonly ServedFiles _files;

    public ServedFilesTests()
    {
        _files = new(_desk.PathOf("w"), _catalog, new(_desk.Variables.GetValueOrDefault), _desk.Clock);
        Save("lab.yaml");
    }

    private static DateTime LongAgo => new(2020, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    private IEnumerable<string> Slugs => _catalog.All.Select(workshop => workshop.Slug).Order();

    private long Cap => _catalog.Find("lab")!.CapNanos / TestWorkshop.Usd(1);

    public void Dispose() => _desk.Dispose();

    [Fact]
    public void Any_case_of_either_extension_is_served_and_editors_leftovers_are_not()
    {
        Save("b.yml", "b");
        Save("C.YAML", "c");
        Save("d.Yml", "d");
        Array.ForEach([".#lab.yaml", "._lab.yaml", "~$lab.yaml", "lab.yaml~", "lab.yaml.swp", "old/lab.yaml"], name =>
            Save(name)
        );

        _files.Poll();

        Assert.Equal(["b", "c", "d", "lab"], Slugs);
        Assert.Empty(_catalog.Problems);
    }

    [Fact]
    public void An_edit_with_the_same_size_and_time_applies_and_counts_as_the_latest()
    {
        Save("other.yaml", "other");
        _files.Poll();
        var other = _catalog.Find("other");
        Assert.Equal(LongAgo, _catalog.Find("lab")!.SavedAt);

        Save("lab.yaml", cap: "200");
        Settle();

        Assert.Equal((200, _desk.Clock.GetUtcNow()), (Cap, _catalog.Find("lab")!.SavedAt));
        Assert.Same(other, _catalog.Find("other"));
        Assert.False(_files.Poll());
    }

    [Fact]
    public void A_file_dated_in_the_future_counts_from_now_and_saving_it_unchanged_counts_as_later()
    {
        var now = _desk.Clock.GetUtcNow();
        File.SetLastWriteTimeUtc(_desk.PathOf("w/lab.yaml"), now.AddYears(1).UtcDateTime);
        _files.Poll();
        Assert.Equal(now, _catalog.Find("lab")!.SavedAt);

        Save("lab.yaml");
        Settle();

        Assert.Equal(now.AddMilliseconds(1), _catalog.Find("lab")!.SavedAt);
    }

    [Fact]
    public void A_file_caught_in_the_middle_of_a_save_is_never_served()
    {
        _files.Poll();

        File.Delete(_desk.PathOf("w/lab.yaml"));
        _files.Poll();
        Assert.Equal(100, Cap);
        Save("lab.yaml", cap: "2");
        _files.Poll();
        Assert.Equal(100, Cap);

        Save("lab.yaml", cap: "250");
        Settle();
        Assert.Equal(250, Cap);
    }

    [Fact]
    public void A_broken_edit_leaves_the_last_good_version_until_it_is_mended()
    {
        _files.Poll();

        Save("lab.yaml", cap: "lots");
        Settle();
        Assert.Equal(100, Cap);
        Assert.Contains("lab.yaml:10:14", _catalog.Problems[0], StringComparison.Ordinal);
        Assert.Contains("last good version", _catalog.Problems[1], StringComparison.Ordinal);

        Save("lab.yaml", cap: "5");
        Settle();
        Assert.Equal(5, Cap);
        Assert.Empty(_catalog.Problems);
    }

    [Fact]
    public void An_edit_that_names_an_unset_key_is_a_broken_edit()
    {
        _files.Poll();

        _desk.Save(
            "w/lab.yaml",
            Desk.Lab("http://127.0.0.1:9/v1").Replace("LAB_KEY", "LBA_KEY", StringComparison.Ordinal)
        );
        Settle();

        Assert.Equal("LAB_KEY", _catalog.Find("lab")!.Upstream.ApiKeyEnv);
        Assert.Contains("LBA_KEY is not set", _catalog.Problems[0], StringComparison.Ordinal);
    }

    [Fact]
    public void A_workshop_that_is_over_needs_no_key()
    {
        _desk.Variables.Clear();
        _desk.Save("w/lab.yaml", "ends_at: 2026-01-01T00:00Z\n" + Desk.Lab("http://127.0.0.1:9/v1"));

        _files.Poll();

        Assert.Equal(["lab"], Slugs);
        Assert.Empty(_catalog.Problems);
    }

    [Fact]
    public void A_copy_does_not_take_the_slug_until_the_original_is_gone()
    {
        _files.Poll();

        Save("a copy.yaml", cap: "999");
        Settle();
        Assert.Equal(100, Cap);
        Assert.Contains("has the slug lab too", Assert.Single(_catalog.Problems), StringComparison.Ordinal);

        File.Delete(_desk.PathOf("w/lab.yaml"));
        Settle();
        Assert.Equal(999, Cap);
    }

    [Fact]
    public void At_start_two_files_with_one_slug_are_both_refused_and_the_rest_is_served()
    {
        Save("copy.yaml");
        Save("other.yaml", "other");

        _files.Poll();

        Assert.Equal(["other"], Slugs);
        Assert.Equal(2, _catalog.Problems.Count);
    }

    [Fact]
    public void A_folder_that_goes_away_leaves_its_workshops_serving()
    {
        _files.Poll();

        Directory.Move(_desk.PathOf("w"), _desk.PathOf("gone"));
        Settle();
        Assert.Equal(["lab"], Slugs);
        Assert.Contains("cannot be read", Assert.Single(_catalog.Problems), StringComparison.Ordinal);

        Directory.Move(_desk.PathOf("gone"), _desk.PathOf("w"));
        Settle();
        Assert.Empty(_catalog.Problems);
    }

    private void Save(string name, string slug = "lab", string cap = "100") =>
        File.SetLastWriteTimeUtc(_desk.Save($"w/{name}", Desk.Lab("http://127.0.0.1:9/v1", slug, cap)), LongAgo);

    private void Settle()
    {
        _files.Poll();
        _files.Poll();
    }
}

using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Api.Keys;

/// <summary>The dashboard does what the API does.</summary>
public sealed class KeyPageTests
{
    private const string NewKey = $"{Room.Dashboard}/keys/new";

    [Theory, OnBothStores]
    public async Task A_form_that_is_sent_twice_makes_one_key_with_all_that_it_asked_for(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store, Labs.WithTwoModels);
        using var organizer = await minter.OrganizerAsync();
        var form = await organizer.OpenAsync(NewKey);
        (string, string)[] typed =
        [
            ("name", "<i>CI</i>"),
            ("limit_usd", "$1.50"),
            ("reset", "daily"),
            ("expires_at", "2027-05-01T09:30"),
            ("allowed_models", "n"),
            ("rate_limit.rpd", "10"),
            ("key_prefix", "ci"),
        ];
        var (first, second) = (
            await organizer.PressAsync(form, "Create key", typed),
            await organizer.PressAsync(form, "Create key", typed)
        );
        Assert.Equal((first.Key, "<i>CI</i>"), (second.Key, second.Of("h1")));
        Assert.StartsWith("ci_live_", first.Key, StringComparison.Ordinal);
        await minter.SpendAsync(first.Key!, "n");

        var key = Assert.Single((await minter.GetAsync("/api/v1/keys")).Data);
        Assert.Equal(
            "1.5 daily 2027-05-01T09:30:00+00:00 n 10",
            $"{key["limit_usd"]} {key["reset"]} {key["expires_at"]} {key["allowed_models"]![0]} {key["rate_limit"]!["rpd"]}"
        );

        var refused = await organizer.PressAsync(NewKey, "Create key", ("name", "kept"), ("limit_usd", "1,5,0"));
        Assert.Equal(
            (400, "limit_usd"),
            ((int)refused.Status, refused.Document.QuerySelector("[aria-invalid=true]")!.GetAttribute("name"))
        );
        Assert.Contains("“Limit in dollars”: ", refused.Of("[role=alert]"), StringComparison.Ordinal);
        Assert.Equal("kept", (await organizer.PressAsync(refused, "Create key", ("limit_usd", ""))).Of("h1"));
    }

    [Theory, OnBothStores]
    public async Task Saving_changes_only_what_was_edited_even_on_a_stale_page(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        using var organizer = await minter.OrganizerAsync();
        var key = await minter.CreateAsync("\"limit_usd\":1,\"expires_at\":\"2027-04-14T10:00:30Z\"");
        var stale = await organizer.OpenAsync($"{Room.Dashboard}/keys/{key.Id}");
        await minter.PatchAsync(key, "\"limit_usd\":7");
        minter.Clock.Advance(TimeSpan.FromMinutes(1));

        var refused = await organizer.PressAsync(stale, "Save", ("name", "renamed"), ("rate_limit.rpm", "0"));
        Assert.Equal(400, (int)refused.Status);
        Assert.Contains(
            "Saved for renamed: name set, rpm 9.",
            (await organizer.PressAsync(refused, "Save", ("rate_limit.rpm", "9"))).Text,
            StringComparison.Ordinal
        );
        var read = await minter.GetAsync(key.Path);
        Assert.Equal(
            "renamed 7 9 2027-04-14T10:00:30+00:00",
            $"{read["name"]} {read["limit_usd"]} {read["rate_limit"]!["rpm"]} {read["expires_at"]}"
        );

        var asked = await organizer.PressAsync(
            stale.Path,
            "Save",
            ("unlimited", "yes"),
            ("expires_at", ""),
            ("disabled", "yes")
        );
        await organizer.PressAsync(asked, "Yes, save");
        Assert.Null((await minter.GetAsync(key.Path))["limit_usd"]);
        (await minter.ChatAsync(key.Secret)).Expect(403, "key_disabled");
    }

    [Theory, OnBothStores]
    public async Task A_keys_page_rotates_once_revokes_and_shows_usage_and_refusals(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        using var organizer = await minter.OrganizerAsync();
        var key = await minter.CreateAsync();
        await minter.SpendAsync(key.Secret);
        await minter.ChatAsync(key.Secret, "<b>x</b>");
        var page = await organizer.OpenAsync($"{Room.Dashboard}/keys/{key.Id}");
        Assert.Equal(["$0.00021", "$0.00021", "$0.00021"], page.All("#totals .figure"));
        Assert.Contains("`<b>x</b>` is not available", page.Of("#refusals li"), StringComparison.Ordinal);
        Assert.Equal(
            "team",
            (await organizer.OpenAsync($"{Room.Dashboard}/usage?group_by=key,model&period=today&utm_source=x")).Of(
                "#by-person td"
            )
        );
        Assert.Equal(400, (int)(await organizer.OpenAsync($"{Room.Dashboard}/usage?period=never")).Status);

        var rotated = await organizer.PressAsync(page, "Rotate secret");
        Assert.Equal(409, (int)(await organizer.PressAsync(page, "Rotate secret")).Status);
        await minter.SpendAsync(rotated.Key!);

        Assert.Contains("Revoked on", (await organizer.PressAsync(page, "Revoke")).Text, StringComparison.Ordinal);
        (await minter.ChatAsync(rotated.Key!)).Expect(401, "key_revoked");
        minter.AddOtherWorkshop();
        Assert.Equal(404, (int)(await organizer.OpenAsync($"/admin/w/other/keys/{key.Id}")).Status);
    }
}

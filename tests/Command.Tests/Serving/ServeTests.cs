using System.Net;
using Minter.Tests.Command.WorkshopFiles;

namespace Minter.Tests.Command.Serving;

public sealed class ServeTests
{
    [Fact]
    public async Task The_admin_key_is_shown_once_and_only_its_hash_is_kept()
    {
        await using var lab = await ServedLab.StartAsync(("MINTER_ADMIN_KEY", ""));
        var key = await lab.Process.PrintedAsync(@"shown only this once: (\S+)");
        var secret = await File.ReadAllTextAsync(lab.Desk.PathOf("data/minter.secret"));

        await lab.RestartAsync();

        Assert.Equal(HttpStatusCode.OK, (await Http.Client(lab.Url, key).GetAsync("/api/v1/workshops/lab")).StatusCode);
        Assert.Equal(HttpStatusCode.Unauthorized, (await lab.Admin.GetAsync("/api/v1/workshops/lab")).StatusCode);
        Assert.DoesNotContain("admin key", (await lab.Process.StopAsync()).Out, StringComparison.Ordinal);
        Assert.Equal(secret, await File.ReadAllTextAsync(lab.Desk.PathOf("data/minter.secret")));
        Assert.All(Directory.GetFiles(lab.Desk.PathOf("data")), file =>
            Assert.DoesNotContain(key, File.ReadAllText(file), StringComparison.Ordinal)
        );
        Assert.True(
            OperatingSystem.IsWindows()
                || File.GetUnixFileMode(lab.Desk.PathOf("data/minter.secret"))
                    == (UnixFileMode.UserRead | UnixFileMode.UserWrite)
        );
    }

    [Fact]
    public async Task A_change_of_the_file_is_audited_once_and_ends_the_adjustment_of_that_field()
    {
        await using var lab = await ServedLab.StartAsync();
        await Eventually.TrueAsync(() => lab.IsFileRecordedAsync());
        await lab.Admin.PatchAsync("/api/v1/workshops/lab", Http.Json("""{"cap_usd":150,"max_keys":7}"""));
        async Task<string[]> ChangesAsync()
        {
            using var organizer = Http.Client(lab.Url);
            await organizer.SubmitAsync("/admin", ("key", TestMinter.AdminKey));
            return WebUtility.HtmlDecode(await organizer.OpenAsync("/admin/audit")).Split("change file")[1..];
        }

        lab.Save(yaml =>
            Sample.With("cap_usd: 100", "cap_usd: 20", Sample.With("out_per_mtok: 10", "out_per_mtok: 12", yaml))
        );
        await Eventually.TrueAsync(async () => await ChangesAsync() is [_]);
        await lab.RestartAsync(() => lab.Save(yaml => yaml));
        await Eventually.TrueAsync(async () => await ChangesAsync() is [_, _]);

        Assert.Contains(
            "upstream.guardrail.cap_usd: 100 → 20; upstream.models[m].price_out_per_mtok: 10 → 12",
            (await ChangesAsync())[1],
            StringComparison.Ordinal
        );
        var workshop = await lab.Admin.GetAsync("/api/v1/workshops/lab").JsonAsync();
        Assert.Equal((100, 7), ((int)workshop["cap_usd"]!, (int)workshop["max_keys"]!));
    }

    [Fact]
    public async Task A_second_node_on_the_same_data_folder_gets_one_line()
    {
        await using var lab = await ServedLab.StartAsync();
        using var second = ChildProcess.Serve(lab.Desk);

        (await second.EndAsync()).AssertFailsInOneLine("Another Minter");
    }

    [Fact]
    public async Task Saved_files_apply_while_it_runs_and_the_balance_outlives_them_all()
    {
        await using var lab = await ServedLab.StartAsync();
        using var attendee = Http.Client(lab.Url, await lab.IssueKeyAsync());
        Assert.Equal(HttpStatusCode.OK, (await attendee.ChatAsync()).StatusCode);

        lab.Save(yaml => Sample.With("cap_usd: 100", "cap_usd: 0.0003", yaml));
        await Eventually.TrueAsync(async () => await WorkshopAsync("cap_usd") == 0.0003m);
        Assert.Equal("workshop_budget_exhausted", await RefusalAsync());

        lab.Save(yaml => Sample.With("cap_usd", "cap_uds", yaml));
        await Eventually.TrueAsync(() => lab.Process.Error.Contains("Did you mean cap_usd?", StringComparison.Ordinal));
        Assert.Equal("workshop_budget_exhausted", await RefusalAsync());
        using (var organizer = Http.Client(lab.Url))
        {
            Assert.Contains(
                "Did you mean cap_usd?",
                await organizer.SubmitAsync("/admin", ("key", TestMinter.AdminKey)),
                StringComparison.Ordinal
            );
        }

        lab.Save(yaml => Sample.With("id: m", "id: other", yaml));
        await Eventually.TrueAsync(async () => await WorkshopAsync("cap_usd") == 100);
        Assert.Equal("model_not_allowed", await RefusalAsync());

        File.Delete(lab.Desk.PathOf("workshops/lab.yaml"));
        await Eventually.TrueAsync(async () => await WorkshopAsync("cap_usd") is null);
        Assert.NotNull(await RefusalAsync());

        lab.Save(yaml => yaml);
        await Eventually.TrueAsync(async () => await WorkshopAsync("cap_usd") == 100);
        Assert.Equal(0.00021m, await WorkshopAsync("spent_usd"));
        Assert.Equal(HttpStatusCode.OK, (await attendee.ChatAsync()).StatusCode);

        async Task<decimal?> WorkshopAsync(string field) =>
            (decimal?)(await lab.Admin.GetAsync("/api/v1/workshops/lab").JsonAsync())[field];

        async Task<string?> RefusalAsync() => (string?)(await attendee.ChatAsync().JsonAsync())["error"]?["code"];
    }
}

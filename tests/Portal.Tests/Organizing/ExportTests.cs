using Minter.ClaimPortal.Organizers.Exports;
using Minter.Ledger.Sql;
using Minter.Ledger.Usage;
using Minter.Tests.Portal.Harness;
using Minter.Tests.Portal.Term;

namespace Minter.Tests.Portal.Organizing;

public sealed class ExportTests
{
    [Fact]
    public async Task A_formula_in_a_name_stays_text()
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();
        (string Name, string Cell)[] names =
        [
            ("=SUM(1,1)", "'=SUM(1,1)"),
            ("+1", "'+1"),
            ("-1", "'-1"),
            ("@A1", "'@A1"),
            ("\t=1", "'\t'=1"),
            ("  =1", "'  =1"),
            ("a;=1", "a;'=1"),
            ("a\n=1", "a\n'=1"),
            ("\",=1,\"", "\",=1,\""),
            ("Zoë O'Neil-李", "Zoë O'Neil-李"),
        ];
        foreach (var (name, _) in names)
        {
            await minter.IssueKeyAsync(key => key.Name = name);
        }

        await minter.ClaimAsync("=1@example.org", ("name", "=2"));

        var rows = await ReadAsync(organizer, "attendees.csv");
        Assert.Equal([.. names.Select(name => name.Cell), "'=2"], rows.Select(row => row["name"]));
        Assert.Equal("'=1@example.org", rows[^1]["email"]);
    }

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Exports_carry_consent_and_exact_costs(Store store)
    {
        await using var minter = await TestMinter.StartAsync(store);
        using var organizer = await minter.OrganizerAsync();
        await minter.ClaimAsync("silent@example.org");
        await minter.CallAsync((await minter.ClaimAsync("keen@example.org", ("opt_in", "yes"))).Key);

        Assert.Equal(
            ["no", "yes"],
            (await ReadAsync(organizer, "attendees.csv")).Select(row => row["marketing_opt_in"])
        );
        var keen = Assert.Single(await ReadAsync(organizer, "attendees.csv?consent=true"));
        Assert.Equal(
            ("keen@example.org", "no", "2027-04-14T10:00:00Z", "lab", "0.00021"),
            (keen["email"], keen["email_verified"], keen["opted_in_at"], keen["opted_in_workshop"], keen["spent_usd"])
        );
        var request = Assert.Single(await ReadAsync(organizer, "usage.csv"));
        Assert.Equal(
            (keen["key_id"], "m", "20", "0.00021", "exact"),
            (request["key_id"], request["model"], request["output_tokens"], request["cost_usd"], request["outcome"])
        );
    }

    [Fact]
    public async Task An_export_of_many_batches_has_each_of_its_workshops_rows_once()
    {
        await using var minter = await TestMinter.StartAsync();
        using var organizer = await minter.OrganizerAsync();
        var ids = Enumerable.Range(0, (2 * WorkshopExports.BatchSize) + 1).Select(index => $"req_{index:D6}").ToList();
        await minter
            .Get<Database>()
            .WriteAsync("test", db => db.AddRangeAsync(
                    ids.Append("other")
                        .Select(id => new UsageRow
                        {
                            Id = id,
                            Workshop = id == "other" ? id : "lab",
                            KeyId = "key",
                            Model = "m",
                            Endpoint = "chat",
                        })
                ));

        Assert.Equal(ids, (await ReadAsync(organizer, "usage.csv")).Select(row => row["request_id"]));
    }

    private static async Task<List<Dictionary<string, string>>> ReadAsync(Visitor organizer, string file) =>
        (await organizer.OpenAsync($"{Room.Dashboard}/{file}")).Rows();
}

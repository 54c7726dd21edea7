using System.Globalization;
using System.Text.Json.Nodes;
using Microsoft.VisualBasic.FileIO;
using Minter.Ledger.Money;
using Minter.Ledger.Workshops;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Term;

/// <summary>What a teacher's script does, for a class with weekly budgets in Los Angeles. Students are <c>NAME@example.org</c>.</summary>
internal static class Course
{
    public const string Zone = "America/Los_Angeles";
    public const string Api = "/api/v1/workshops/lab";
    public const string Roster = $"{Room.Dashboard}/roster";
    public const string Usage = $"{Room.Dashboard}/usage";

    public static Task<TestMinter> StartAsync(Store store = Store.Embedded, Func<Workshop, Workshop>? more = null) =>
        TestMinter.StartAsync(store, workshop =>
            (more?.Invoke(workshop) ?? workshop) with
            {
                BudgetReset = ResetPeriod.Weekly,
                ResetZone = DayZone.Find(Zone),
                Models = [TestWorkshop.M, TestWorkshop.Model("n", 1, 10)],
            }
        );

    public static DateTimeOffset At(string moment) => DateTimeOffset.Parse(moment, CultureInfo.InvariantCulture);

    /// <param name="request">As in <c>GET /api/v1/keys</c>.</param>
    public static async Task<JsonNode> SendAsync(
        this TestMinter minter,
        string request,
        string? body = null,
        int status = 200
    )
    {
        using var script = minter.Client(TestMinter.AdminKey);
        var parts = request.Split(' ');
        using var message = new HttpRequestMessage(new(parts[0]), parts[1])
        {
            Content = body is null ? null : new StringContent(body),
        };
        var response = await script.SendAsync(message);
        Assert.True(status == (int)response.StatusCode, await response.Content.ReadAsStringAsync());
        return await response.JsonAsync();
    }

    /// <summary>Gives who is added, changed and removed, as in "+ann ~ben -cy".</summary>
    /// <param name="rows">Each is <c>NAME,group,budget</c>.</param>
    public static async Task<string> UploadAsync(this TestMinter minter, string query, params string[] rows) =>
        Changes(await minter.SendAsync($"PUT {Api}/roster?{query}", Csv(rows)));

    public static string Csv(params string[] rows) =>
        string.Join(
            '\n',
            rows.Select(row => row.Insert(row.IndexOf(',', StringComparison.Ordinal), "@example.org"))
                .Prepend("email,group,budget")
        );

    public static string Changes(JsonNode answer) =>
        string.Join(
            ' ',
            from kind in new[]
            {
                (Field: "added", Sign: '+'),
                (Field: "changed", Sign: '~'),
                (Field: "removed", Sign: '-'),
            }
            from email in answer[kind.Field]!.AsArray()
            select kind.Sign + $"{email}".Split('@')[0]
        );

    public static async Task<string> EnrolAsync(this TestMinter minter, string name) =>
        (await minter.ClaimAsync($"{name}@example.org")).Key!;

    public static async Task<string> KeyPathAsync(this TestMinter minter, string name) =>
        $"/api/v1/keys/{(await minter.AttendeeAsync($"{name}@example.org")).KeyId}";

    /// <summary>As in "Red 5" or "none 2 disabled".</summary>
    public static async Task<string> TermsAsync(this TestMinter minter, string name)
    {
        var key = await minter.SendAsync($"GET {await minter.KeyPathAsync(name)}");
        return $"{key["group"] ?? "none"} {key["limit_usd"]}{((bool)key["disabled"]! ? " disabled" : "")}";
    }

    public static List<Dictionary<string, string>> Rows(this Seen file)
    {
        using var parser = new TextFieldParser(new StringReader(file.Html))
        {
            Delimiters = [","],
            TrimWhiteSpace = false,
        };
        var headers = parser.ReadFields()!;
        List<Dictionary<string, string>> rows = [];
        while (parser.ReadFields() is { } cells)
        {
            Assert.Equal(headers.Length, cells.Length);
            rows.Add(headers.Zip(cells).ToDictionary());
        }

        return rows;
    }

    public static string? FileName(this Seen file) =>
        file.Response.Content.Headers.ContentDisposition?.FileName?.Trim('"');
}

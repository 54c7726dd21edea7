using System.Net;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Term;

public sealed class UsagePageTests
{
    private static readonly string OnN = Http.Hello.Replace("\"m\"", "\"n\"", StringComparison.Ordinal);

    [Theory]
    [InlineData(Store.Embedded)]
    [InlineData(Store.Shared)]
    public async Task Who_spent_most_on_one_model_yesterday_takes_two_clicks(Store store)
    {
        await using var minter = await Course.StartAsync(store);
        var ann = await minter.EnrolAsync("ann");
        var ben = await minter.EnrolAsync("ben");

        // 19:00 on 14 April there.
        minter.Clock.Set(Course.At("2027-04-15T02:00Z"));
        await minter.SpendAsync(ann, 1);
        foreach (var key in new[] { ann, ben, ben })
        {
            await minter.CallAsync(key, OnN);
        }

        minter.Clock.Set(Course.At("2027-04-15T07:00Z"));
        await minter.CallAsync(ann, OnN);
        await minter.CallAsync(ann, OnN);
        using var teacher = await minter.OrganizerAsync();

        var page = await FollowAsync(
            teacher,
            await FollowAsync(teacher, await teacher.OpenAsync(Course.Usage), "Yesterday"),
            "n"
        );

        Assert.Equal(["ben", "ann"], page.All("#by-person .who a"));
        Assert.Equal(
            $"$0.00063 for 3 requests, on Wed 14 Apr 2027, in {Course.Zone} time; only model n",
            page.Of("#total")
        );
        Assert.Equal("$0.00063", page.Of(".chart rect"));
        Assert.Equal(
            ["2027-04-14", "2027-04-15"],
            (await teacher.OpenAsync($"{Course.Usage}.csv")).Rows().Select(row => row["day"]).Distinct()
        );
    }

    [Fact]
    public async Task The_api_has_the_days_of_UTC_unless_a_zone_is_named()
    {
        await using var minter = await Course.StartAsync();
        var ann = await minter.EnrolAsync("ann");
        minter.Clock.Set(Course.At("2027-04-15T02:00Z"));
        await minter.CallAsync(ann);
        minter.Clock.Set(Course.At("2027-04-15T07:00Z"));
        async Task<string> AskAsync(string zone)
        {
            var usage = await minter.SendAsync($"GET /api/v1/usage?group_by=day{zone}");
            return $"{usage["data"]![0]!["day"]} {usage["totals"]!["today"]!["requests"]}";
        }

        Assert.Equal(
            ("2027-04-15 1", "2027-04-14 0"),
            (await AskAsync(""), await AskAsync($"&time_zone={Course.Zone}"))
        );
        Assert.Equal(
            "time_zone",
            $"{(await minter.SendAsync("GET /api/v1/usage?time_zone=PST", status: 400))["error"]!["param"]}"
        );
    }

    [Fact]
    public async Task The_export_has_the_dates_and_filters_of_the_form_and_names_them()
    {
        await using var minter = await Course.StartAsync();
        await minter.CallAsync(await minter.EnrolAsync("ann"));
        minter.Clock.Advance(TimeSpan.FromDays(1));
        await minter.CallAsync(await minter.EnrolAsync("ben"));
        await minter.CallAsync(await minter.EnrolAsync("cy"));
        using var teacher = await minter.OrganizerAsync();

        var file = await teacher.OpenAsync(
            $"{Course.Usage}?from=2027-04-15&to=2027-04-15&model=&person=BEN&format=csv"
        );

        Assert.Equal("lab-report-2027-04-15-to-2027-04-15-filtered.csv", file.FileName());
        Assert.Equal(
            ["model m", "person ben", "day 2027-04-15"],
            file.Rows().Select(row => $"{row["by"]} {row["name"]}")
        );
        Assert.All(file.Rows(), row =>
            Assert.Equal(
                ("0.00021", "2027-04-15", Course.Zone, "person BEN"),
                (row["cost_usd"], row["from"], row["time_zone"], row["filters"])
            )
        );
        Assert.Equal("lab-attendees.csv", (await teacher.OpenAsync($"{Room.Dashboard}/attendees.csv")).FileName());
        Assert.Equal(
            "lab-opted-in.csv",
            (await teacher.OpenAsync($"{Room.Dashboard}/attendees.csv?consent=true")).FileName()
        );
    }

    [Fact]
    public async Task Equal_costs_read_alike_an_estimate_is_marked_and_a_keys_period_is_named()
    {
        await using var minter = await Course.StartAsync();
        using var teacher = await minter.OrganizerAsync();
        foreach (var name in new[] { "ann", "ben", "cy", "di" })
        {
            await minter.SpendAsync(await minter.EnrolAsync(name), 0.10501m);
        }

        minter.Provider.Answer = call => call.JsonAsync("""{"choices":[{"message":{"content":"hi"}}]}""");
        await minter.CallAsync(await minter.EnrolAsync("ed"));

        var page = await teacher.OpenAsync(Course.Usage);
        var costs = page.All("#by-person td:nth-child(2)");
        Assert.Equal(["$0.105", "$0.105", "$0.105", "$0.105"], costs[..4]);
        Assert.EndsWith("all estimated", costs[4], StringComparison.Ordinal);
        Assert.NotNull(page.Of("#estimated"));
        Assert.Equal(
            [$"Today ({Course.Zone})", "Last 7 days", "Since the refill on Mon 12 Apr", "All time"],
            (await teacher.OpenAsync(await minter.PageOfAsync("ann@example.org"))).All("#totals h2")
        );
    }

    [Fact]
    public async Task People_come_in_pages_and_the_export_and_the_print_have_them_all()
    {
        await using var minter = await Course.StartAsync();
        await new Seeding(Keys: 230, Requests: 5000, TimeSpan.FromDays(3)).WriteAsync(
            minter.Storage.Options,
            minter.Workshop,
            minter.Clock.GetUtcNow()
        );
        using var teacher = await minter.OrganizerAsync();
        var first = await teacher.OpenAsync(Course.Usage);
        var second = await FollowAsync(teacher, first, "Next");
        var third = await FollowAsync(teacher, second, "Next");
        List<string> paged = [.. new[] { first, second, third }.SelectMany(page => page.All("#by-person .who a"))];

        Assert.Equal((100, 230), (first.All("#by-person .who").Count, paged.Distinct().Count()));
        Assert.Equal(
            paged,
            (await FollowAsync(teacher, first, "Show all rows, to print them")).All("#by-person .who a")
        );
        Assert.Equal(
            paged,
            (await teacher.OpenAsync($"{Course.Usage}?format=csv"))
                .Rows()
                .Where(row => row["by"] == "person")
                .Select(row => row["name"])
        );
        Assert.Contains(
            "more than 200 people",
            (await teacher.OpenAsync($"{Course.Usage}?person=member")).Text,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("report?from=2027-04-14", "from Wed 14 Apr 2027 to Wed 14 Apr 2027")]
    [InlineData(
        "usage?period=current_period&group_by=key,model&cursor=key_0",
        "from Mon 12 Apr 2027 to Wed 14 Apr 2027"
    )]
    [InlineData("usage?period=last_7_days", "from Thu 8 Apr 2027 to Wed 14 Apr 2027")]
    [InlineData("usage?from=0001-01-01&to=9999-12-31&person_page=99", "1 request")]
    [InlineData("usage?from=0001-01-01&to=0001-01-01", "0 requests")]
    [InlineData("usage?group=nobody&model=%27", "0 requests")]
    public async Task Earlier_addresses_and_odd_ones_answer(string address, string total)
    {
        await using var minter = await Course.StartAsync();
        using var teacher = await minter.OrganizerAsync();
        await minter.CallAsync(await minter.EnrolAsync("ann"));

        var page = await teacher.OpenAsync($"{Room.Dashboard}/{address}");

        Assert.Equal(HttpStatusCode.OK, page.Status);
        Assert.Contains(total, page.Of("#total"), StringComparison.Ordinal);
    }

    private static Task<Seen> FollowAsync(Visitor visitor, Seen page, string link) =>
        visitor.OpenAsync(
            page.Document.QuerySelectorAll("main a")
                .First(found => found.TextContent.Trim() == link)
                .GetAttribute("href")!
        );
}

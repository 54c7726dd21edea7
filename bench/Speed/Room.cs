using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Text.Json;
using HdrHistogram;
using Microsoft.AspNetCore.Http;
using Minter.Ledger.Money;
using static Minter.Bench.Speed.Figures;

namespace Minter.Bench.Speed;

/// <summary>A cold node, 300 people who claim within a minute, and agent loops that grow until their $2 is refused.</summary>
internal sealed class Room
{
    private const int Attendees = 300;
    private const long BudgetNanos = 2 * Nanos.PerDollar;

    private readonly ConcurrentDictionary<int, long> _bills = new();
    private readonly LongConcurrentHistogram _claims = new(1, 600_000_000, 3);
    private readonly LongConcurrentHistogram _requests = new(1, 600_000_000, 3);

    public static async Task RunAsync(Plan plan)
    {
        Head(
            "",
            "Claim p50 / p99 / max",
            "Requests",
            "Request p50 / p99 / max",
            "Overspend",
            "Unusable at the first refusal, median (range)"
        );
        foreach (var store in Enum.GetValues<Store>())
        {
            await new Room().MeasureAsync(plan, store);
        }
    }

    private static string Percentiles(HistogramBase microseconds) =>
        string.Join(
            " / ",
            ((double[])[50, 99, 100]).Select(share => $"{microseconds.GetValueAtPercentile(share) / 1000.0:N1}")
        ) + " ms";

    private async Task MeasureAsync(Plan plan, Store store)
    {
        await using var provider = await Loopback.ServeAsync(BillAsync);
        var yaml = $$"""
            slug: lab
            name: Agents lab
            upstream:
              base_url: {{provider.Urls.First()}}/v1
              budget_usd: 2
              models: [{id: m, price_in_per_mtok: 3, price_out_per_mtok: 15}]
              guardrail: {cap_usd: 600, max_keys: {{Attendees}}}
            """;
        await using var deployment = await Deployment.StartAsync(
            new(store, yaml) { Nodes = 1, MinterDll = plan.MinterDll }
        );
        var url = deployment.Nodes[0].Url;
        var code = await Forms.RoomCodeAsync(url, "lab");

        await Task.WhenAll(Enumerable.Range(0, Attendees).Select(attendee => AttendAsync(url, code, attendee)));

        var charged = (await deployment.SettledRowsAsync()).Sum(row => row.CostNanos);
        var unusable = _bills.Values.Select(bill => 100.0 * (BudgetNanos - bill) / BudgetNanos).ToList();
        Row(
            Target.NameOf(store),
            Percentiles(_claims),
            $"{_requests.TotalCount:N0}",
            Percentiles(_requests),
            charged == _bills.Values.Sum()
                ? Nanos.Format(_bills.Values.Sum(bill => Math.Max(0, bill - BudgetNanos)))
                : throw new InvalidOperationException("The ledger differs from the bill."),
            $"{unusable.Median():F0}% ({unusable.Min():F0} to {unusable.Max():F0})"
        );
    }

    private async Task AttendAsync(string url, string code, int attendee)
    {
        var random = new Random(attendee);
        await Task.Delay(random.Next(60_000));
        var startedAt = Stopwatch.GetTimestamp();
        var key = Forms.KeyOn(await Forms.ClaimAsync(url, "lab", code, attendee));
        _claims.RecordValue((long)Stopwatch.GetElapsedTime(startedAt).TotalMicroseconds);

        using var client = Http.Client(url, key);
        List<string> messages = [];
        for (var (bytes, growth) = (0, 2048); ; growth = Math.Min(random.Next(2048, 12_288), (200 * 1024) - bytes))
        {
            bytes += growth;
            messages.Add($$"""{"role":"user","content":"{{new string('x', growth)}}"}""");
            startedAt = Stopwatch.GetTimestamp();
            using var response = await client.ChatAsync(
                $$"""{"model":"m","user":"{{attendee}}","messages":[{{string.Join(',', messages)}}]}"""
            );
            _requests.RecordValue((long)Stopwatch.GetElapsedTime(startedAt).TotalMicroseconds);
            if (response.StatusCode == HttpStatusCode.PaymentRequired)
            {
                return;
            }

            response.EnsureSuccessStatusCode();
            await Task.Delay(random.Next(200, 800));
        }
    }

    /// <summary>Four bytes a token and answers of 400 tokens, at $3 and $15 per million.</summary>
    private async Task BillAsync(HttpContext http)
    {
        using var body = await JsonDocument.ParseAsync(http.Request.Body);
        var (input, output) = (
            http.Request.ContentLength!.Value / 4,
            Math.Min(400, body.RootElement.GetProperty("max_tokens").GetInt64())
        );
        var nanos = (input * 3_000) + (output * 15_000);
        _bills.AddOrUpdate(
            int.Parse(
                body.RootElement.GetProperty("user").GetString()!,
                System.Globalization.CultureInfo.InvariantCulture
            ),
            nanos,
            (_, bill) => bill + nanos
        );
        await http.Response.WriteAsJsonAsync(
            new { choices = Array.Empty<object>(), usage = new { prompt_tokens = input, completion_tokens = output } }
        );
    }
}

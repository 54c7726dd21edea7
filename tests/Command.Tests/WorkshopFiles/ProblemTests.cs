using System.Text;
using Minter.Ledger.WorkshopFiles;

namespace Minter.Tests.Command.WorkshopFiles;

public sealed class ProblemTests
{
    [Theory]
    [InlineData("budget_usd", "budegt_usd", "15:3: error: openrouter.budegt_usd", "Did you mean budget_usd?")]
    [InlineData(
        "price_in_per_mtok",
        "price_in",
        "22:7: error: openrouter.models[0].price_in",
        "Did you mean price_in_per_mtok?"
    )]
    [InlineData("openrouter:", "OpenRouter:", "14:1: error: OpenRouter", "Did you mean openrouter?")]
    [InlineData("  key_label_prefix: lab", "  rpm: 5", "16:3: error: openrouter.rpm", "belongs under rate_limit")]
    [InlineData("location: Room 2", "colour: red", "4:1: error: colour", "The fields here are slug, name")]
    [InlineData("location: Room 2", "event: Again", "4:1: error: event", "also on line 3")]
    [InlineData("1500", "1,500", "25:14: error: openrouter.guardrail.cap_usd", "Write 1500 or 1.5.")]
    [InlineData("300", "3.000", "27:15: error: openrouter.guardrail.max_keys", "ambiguous")]
    [InlineData(
        "  models:",
        "  rate_limit: {tpm: 1,500}\n  models:",
        "18:23: error: openrouter.rate_limit.500",
        "comma"
    )]
    [InlineData(
        "  models:",
        "  rate_limit: {rpm: 0}\n  models:",
        "18:21: error: openrouter.rate_limit.rpm",
        "from 1 to"
    )]
    [InlineData("2.5", "-2", "15:15: error: openrouter.budget_usd", "negative")]
    [InlineData("2.5", "€2", "15:15: error: openrouter.budget_usd", "US dollars")]
    [InlineData("2.5", ".inf", "15:15: error: openrouter.budget_usd", "not a number")]
    [InlineData("2.5", "1e-40", "15:15: error: openrouter.budget_usd", "not a number")]
    [InlineData("2.5", "0.0000000001", "15:15: error: openrouter.budget_usd", "nine decimals")]
    [InlineData("1500", "1000001", "25:14: error: openrouter.guardrail.cap_usd", "at most 1000000")]
    [InlineData("11:45:00+02:00", "11:45:00", "5:12: error: starts_at", "no time_zone")]
    [InlineData("T11:45:00+02:00", "", "5:12: error: starts_at", "no time")]
    [InlineData("2027-04-14T11:45:00+02:00", "04/05/2027 11:45", "5:12: error: starts_at", "year, month, day")]
    [InlineData("04-14T11:45", "02-30T11:45", "5:12: error: starts_at", "not on the calendar")]
    [InlineData(
        "04-14T11:45:00+02:00",
        "03-28 02:30\ntime_zone: Europe/Berlin",
        "5:12: error: starts_at",
        "clocks go forward"
    )]
    [InlineData(
        "04-14T11:45:00+02:00",
        "10-31 02:30\ntime_zone: Europe/Berlin",
        "5:12: error: starts_at",
        "happens twice"
    )]
    [InlineData(
        "11:45:00+02:00",
        "11:45\ntime_zone: Europe/Berln",
        "6:12: error: time_zone",
        "Did you mean Europe/Berlin?"
    )]
    [InlineData("14T14:45", "14T10:45", "6:1: error: ends_at", "not after starts_at")]
    [InlineData("14T15:00", "12T15:00", "8:1: error: claims_close_at", "not after claims_open_at")]
    [InlineData("cafe-lab", "Café {Lab}", "1:7: error: slug", "as in cafe-lab.")]
    [InlineData("slug: cafe-lab\n", "", "1:1: error: slug", "is missing. Add the name for links")]
    [InlineData("true", "maybe", "9:12: error: is_active", "true or false")]
    [InlineData("example.org", "ann@example.org", "10:25: error: allowed_email_domains[0]", "what follows the @")]
    [InlineData("monthly", "montly", "26:21: error: openrouter.guardrail.reset_interval", "Did you mean monthly?")]
    [InlineData("acme/large", "acme/large\u200B", "19:11: error: openrouter.models[0].id", "\\u200B")]
    [InlineData(
        "      price_out_per_mtok: 15.00\n",
        "",
        "19:7: error: openrouter.models[0].price_out_per_mtok",
        "or 0 for a free or an embedding model"
    )]
    [InlineData(
        "  guardrail:",
        "    - {id: acme/large, price_per_request: 1}\n  guardrail:",
        "24:8: error: openrouter.models[1].id",
        "listed twice"
    )]
    [InlineData(
        "label: Large",
        "aliases: [a*b]",
        "20:17: error: openrouter.models[0].aliases[0]",
        "a * before its end"
    )]
    [InlineData(
        "  guardrail:",
        "    - {id: small, aliases: [acme/large], price_per_request: 1}\n  guardrail:",
        "24:19: error: openrouter.models[1].aliases",
        "already names a model"
    )]
    [InlineData(
        "key_label_prefix: lab",
        "extra_fields: [a..b]",
        "16:18: error: openrouter.extra_fields[0]",
        "messages[].images"
    )]
    [InlineData("key_label_prefix: lab", "overdraft_usd: -1", "16:18: error: openrouter.overdraft_usd", "negative")]
    [InlineData("  guardrail:", "    - acme/small\n  guardrail:", "24:7: error: openrouter.models[1]", "- id: NAME")]
    [InlineData(
        "    cap_usd: 1500\n    reset_interval: monthly\n    max_keys: 300\n",
        "",
        "24:3: error: openrouter.guardrail",
        "Nothing caps"
    )]
    [InlineData("  models:", "  max_keys: 5\n  models:", "18:3: error: openrouter.max_keys", "5 here and 300")]
    [InlineData("openrouter:", "openai:\n  mode: mint", "15:3: error: openai.mode", "cannot mint")]
    [InlineData("  budget_usd: 2.5", "  mode: mint", "14:1: error: openrouter.budget_usd", "In mint mode")]
    [InlineData("openrouter:", "upstream:", "14:1: error: upstream.base_url", "is missing. Add the provider's address")]
    [InlineData(
        "  models:",
        "  base_url: https://example.org/v1/chat/completions\n  models:",
        "18:13: error: openrouter.base_url",
        "Take /chat/completions off"
    )]
    [InlineData("max_keys: 300\n", "max_keys: 300\nopenai: {budget_usd: 1}\n", "28:1: error: openai", "one provider")]
    [InlineData("max_keys: 300\n", "max_keys: 300\n---\nslug: other\n", "29:1: error", "second document")]
    [InlineData("Data Days", "Data Days: spring", "3:17: error: event", "Put the value in quotes")]
    [InlineData("  key_label", "\tkey_label", "16:1: error: key_label_prefix", "tab")]
    [InlineData("\n  budget_usd", "\n\tbudget_usd", "15:1: error: budget_usd", "tab")]
    [InlineData("slug:", "```yaml\nslug:", "1:1: error", "Markdown code block")]
    [InlineData("cafe-lab", "\"\\uD83E\"", "1:7: error", "not valid YAML")]
    [InlineData("location: Room", "location:Room", "4:9: error: location", "space is missing")]
    [InlineData("Room 2", "*room", "4:11: error", "no anchor")]
    [InlineData("Room 2", "&room [*room]", "4:18: error", "no anchor")]
    [InlineData("Room 2", "\"Room \\e[2J\"", "4:11: error: location", "control character")]
    public void A_mistake_gets_one_error_with_its_place_and_its_fix(
        string clean,
        string saved,
        string place,
        string fix
    )
    {
        var reading = Sample.Read(Sample.With(clean, saved));

        var problem = Assert.Single(reading.Problems).ToString();
        Assert.StartsWith($"lab.yaml:{place}: ", problem, StringComparison.Ordinal);
        Assert.Contains(fix, problem, StringComparison.Ordinal);
        Assert.Null(reading.Workshop);
    }

    [Theory]
    [InlineData("1500", "100", 25, "covers 40 in full")]
    [InlineData("  budget_usd: 2.5\n", "", 14, "no limit of their own")]
    [InlineData("2.5", "0.001", 19, "too dear for one request")]
    [InlineData("2.5", "0.05", 19, "one request can empty a key")]
    [InlineData("14T15:00", "14T18:00", 8, "after the keys have expired")]
    [InlineData("  models:", "  base_url: http://example.org/v1\n  models:", 18, "unencrypted")]
    public void What_may_not_be_meant_gets_a_warning_and_still_loads(
        string clean,
        string saved,
        int line,
        string advice
    )
    {
        var reading = Sample.Read(Sample.With(clean, saved));

        Assert.NotNull(reading.Workshop);
        Assert.Equal(line, Assert.Single(reading.Warnings).Line);
        Assert.Contains(advice, reading.Warnings[0].Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Every_problem_is_reported_at_once_in_line_order()
    {
        var yaml = Sample.With(
            "monthly",
            "yearly",
            Sample.With("label:", "lable:", Sample.With("true", "perhaps", Sample.With("cafe-lab", "A:B")))
        );

        Assert.Equal([1, 9, 20, 26], Sample.Read(yaml).Problems.Select(problem => problem.Line));
    }

    [Theory]
    [InlineData("api_key: sk-or-v1-SECRET")]
    [InlineData("api_key_env: sk-or-v1-SECRET")]
    [InlineData("api_key_env: hf_SECRETabcdefghijklmnopqrstuvwxyzAB")]
    [InlineData("base_url: https://me:SECRET@example.org/v1")]
    public void A_pasted_secret_is_refused_and_not_repeated(string line) =>
        Assert.DoesNotContain(
            "SECRET",
            Assert.Single(Sample.Read(Sample.With("  models:", $"  {line}\n  models:")).Problems).ToString(),
            StringComparison.Ordinal
        );

    [Fact]
    public void Runaway_files_are_refused()
    {
        var aliases =
            "a0: &a0 [x, x]\n"
            + string.Concat(
                Enumerable.Range(1, 60).Select(level => $"a{level}: &a{level} [*a{level - 1}, *a{level - 1}]\n")
            );

        Assert.Contains("aliases", Message(aliases), StringComparison.Ordinal);
        Assert.Contains("nested", Message("a: " + new string('[', 1_000_000)), StringComparison.Ordinal);
        Assert.Contains("nested", Message(string.Concat(Enumerable.Repeat("- ", 500_000))), StringComparison.Ordinal);
        Assert.Contains(
            "1 MB",
            Message(Sample.Yaml + new string('#', WorkshopReader.MaxBytes)),
            StringComparison.Ordinal
        );
        Assert.Contains("empty", Message("# nothing\n"), StringComparison.Ordinal);
        Assert.Equal(
            201,
            Sample
                .Read(Sample.Yaml + string.Concat(Enumerable.Range(0, 50_000).Select(index => $"f{index}: 1\n")))
                .Problems.Count
        );

        static string Message(string yaml) => Assert.Single(Sample.Read(yaml).Problems).Message;
    }

    [Fact]
    public void Damaged_files_give_a_workshop_or_problems_and_never_throw()
    {
        var random = new Random(7);
        var marks = "[]{}:,-&*!|>'\"%@#?\\\t\n <0."u8.ToArray();
        for (var round = 0; round < 5000; round++)
        {
            var bytes = Encoding.UTF8.GetBytes(Sample.Yaml);
            for (var edits = random.Next(1, 6); edits > 0; edits--)
            {
                bytes[random.Next(bytes.Length)] =
                    random.Next(8) == 0 ? (byte)random.Next(256) : marks[random.Next(marks.Length)];
            }

            var reading = WorkshopReader.Parse(bytes, "lab.yaml");

            Assert.Equal(reading.Workshop is null, reading.Problems.Count > 0);
        }
    }
}

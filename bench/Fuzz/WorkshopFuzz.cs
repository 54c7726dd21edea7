using System.Globalization;
using System.Text;
using Minter.Ledger.Money;
using Minter.Ledger.WorkshopFiles;
using Minter.Ledger.WorkshopFiles.Values;

namespace Minter.Bench.Fuzz;

/// <summary>
/// What is written in a usual way must be read exactly. Anything else is a value in range or a complaint, and never a
/// crash.
/// </summary>
internal static class WorkshopFuzz
{
    private static readonly string[] Pieces =
    [
        .. "0 9 000 . , - + _ ' e e99 E-30 $ USD € : / T Z pm 24:00 +14:00 -99 ٣ ２ 🙂 \u2212 \u00A0 \u202E \uFEFF \uFFFE \0 \t \r \n".Split(
            ' '
        ),
        .. "# \" [ ] { } &a *a <<: ! !!binary | > ? --- ... % ~ null .inf .. \\ \"\\ud800\" \"\\U7FFFFFFF\"".Split(' '),
        " ",
        ": ",
        "\n  ",
        "\n- ",
        "99999999999999999999999999999999",
    ];

    private static readonly char[][] Letters = [.. Pieces.Select(piece => piece.ToCharArray())];
    private static readonly byte[][] Bytes =
    [
        .. Pieces.Select(Encoding.UTF8.GetBytes),
        [0xFF],
        [0xFF, 0xFE],
        [0xC3],
        [0xED, 0xA0, 0x80],
    ];

    private static readonly byte[][] Files =
    [
        .. Directory
            .GetFiles(Path.Combine(TestEnvironment.RepositoryRoot, "workshops"), "*.yaml")
            .Order(StringComparer.Ordinal)
            .Select(File.ReadAllBytes),
    ];

    public static void RunValues(Random random)
    {
        var nanos = random.NextInt64(random.Pick(1000, Nanos.PerDollar, Nanos.Max + 1));
        var amount = Nanos
            .ToDollars(nanos)
            .ToString(random.Pick("0.#########", "$#,0.00#######", "0.000000000 USD"), CultureInfo.InvariantCulture);
        Fuzzer.Require(Numbers.Dollars(amount) == new Parsed<long>(nanos, null), amount);

        var moment = DateTimeOffset
            .FromUnixTimeSeconds(random.NextInt64(86_400, 1L << 37))
            .ToOffset(TimeSpan.FromMinutes(15 * random.Next(-48, 57)));
        var stamp = moment.ToString(
            random.Pick("yyyy-MM-ddTHH:mm:sszzz", "yyyy/M/d h:mm:ss tt zzz"),
            CultureInfo.InvariantCulture
        );
        Fuzzer.Require(Times.Moment(stamp, null) == new Parsed<DateTimeOffset>(moment, null), stamp);

        var sound = random.Pick(
            amount,
            stamp,
            "2030-03-31 02:30",
            "1,000",
            "Europe/Berlin",
            "https://example.org/v1",
            "agents-lab",
            "daily"
        );
        var text = Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(random.Mutate(sound.ToCharArray(), Letters)));
        var dollars = Numbers.Dollars(text);
        Fuzzer.Require(dollars.Error is not null || dollars.Value is >= 0 and <= Nanos.Max, text);
        Fuzzer.Require(
            dollars.Error is not null
                || !decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var plain)
                || plain == Nanos.ToDollars(dollars.Value),
            text
        );
        Fuzzer.Require(Numbers.Count(text, 1, 5000) is { Error: not null } or { Value: >= 1 and <= 5000 }, text);
        Fuzzer.Require(
            Times.Moment(text, random.Pick(null, Times.Zone("Europe/Berlin").Value))
                is { Error: not null }
                    or { Value.Year: >= 1970 and <= 9000 },
            text
        );
        Fuzzer.Require(Times.Zone(text) is { Error: not null } or { Value: not null }, text);
        Fuzzer.Require(Words.Slug(text).Error is not null || Uri.EscapeDataString(text) == text, text);
        Fuzzer.Require(Words.ModelId(text).Error is not null || !text.AsSpan().ContainsAny(' ', '\0'), text);
        Fuzzer.Require(
            Words.BaseUrl(text) is var url
                && (url.Error is not null || url.Value.StartsWith("http", StringComparison.Ordinal)),
            text
        );
        Fuzzer.Require(
            Words.Period(text) is var period && (period.Error is not null || Enum.IsDefined(period.Value)),
            text
        );
    }

    public static void RunFile(Random random)
    {
        var reading = WorkshopReader.Parse(random.Mutate(random.Pick<byte[]>(Files), Bytes), "fuzz.yaml");
        Fuzzer.Require(
            reading.Workshop is null
                ? reading.Problems.Count > 0
                : reading.Workshop is { CapNanos: >= 0 and <= Nanos.Max, Models.Count: > 0 }
        );
    }
}

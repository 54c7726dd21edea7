using System.Globalization;
using System.Reflection;
using System.Text.Json;
using System.Text.RegularExpressions;
using Minter.Ledger.Holds;
using Minter.Ledger.Usage;

namespace Minter.Ledger.Shared;

/// <summary>
/// Resolves the names in a script once, before it is loaded, so that Redis runs it with plain locals and numbers.
/// <c>hold.key_id</c> is a field of a record, <c>hold.FIELDS</c> all of them in order, <c>hold.FORMAT</c> their format for
/// Lua's <c>struct</c>, and <c>hold.SIZE</c> the bytes of its numbers. <c>Verdict.KeyBusy</c> is a constant.
/// </summary>
internal static partial class ScriptNames
{
    private static readonly Dictionary<string, Dictionary<string, string>> Owners = new[]
    {
        Locals<RequestRecord>("request"),
        Locals<DecisionRecord>("decision"),
        Locals<TermsRecord>("terms"),
        Locals<RefillsRecord>("refills"),
        Locals<KeyRecord>("key"),
        Locals<TopUpRecord>("top_up"),
        Locals<PauseRecord>("pause"),
        Locals<AdjustmentsRecord>("adjustments"),
        Locals<LeasedHoldRecord>("hold"),
        Locals<ChargeRecord>("charge"),
        Locals<RenewalRecord>("renewal"),
        Locals<InspectionRecord>("inspection"),
        Locals<ProviderCallRecord>("asked"),
        // Balances are passed around and changed, so they are lists.
        List<BalanceRecord>("balance"),
        List<BalanceRecord>("pool"),
        List<KeyBalanceRecord>("own"),
        Constants(typeof(Balance)),
        Constants(typeof(Charge)),
        Constants(typeof(Invariants)),
        Constants(typeof(Verdict)),
        Constants(typeof(ResetPeriod)),
        Constants(typeof(Outcome)),
        Constants(typeof(Undecided)),
        Constants(typeof(Unsettled)),
        Constants(typeof(StateField)),
        Constants(typeof(SentField)),
        Constants(typeof(ProviderLoad.IProviderLoad)),
    }.ToDictionary();

    /// <exception cref="InvalidOperationException">A record has no such field.</exception>
    public static string Resolve(string script) =>
        Name()
            .Replace(script, found =>
                !Owners.TryGetValue(found.Groups["owner"].Value, out var names)
                    ? found.Value
                    : names.GetValueOrDefault(found.Groups["name"].Value)
                        ?? throw new InvalidOperationException($"A script names {found.Value}, which is not defined.")
            );

    private static (string, Dictionary<string, string>) Locals<TRecord>(string owner) =>
        Record<TRecord>(owner, (field, _) => $"{owner}_{field}");

    private static (string, Dictionary<string, string>) List<TRecord>(string owner) =>
        Record<TRecord>(owner, (_, index) => $"{owner}[{index + 1}]");

    private static (string, Dictionary<string, string>) Record<TRecord>(string owner, Func<string, int, string> place)
    {
        var numbers = NumbersOf(typeof(TRecord));
        var texts = typeof(TRecord).GetCustomAttribute<FollowedByAttribute>()?.Texts ?? [];
        var fields = numbers.Concat(texts).Select((field, index) => (field, Place: place(field, index))).ToList();
        var names = fields.ToDictionary();
        names["FIELDS"] = string.Join(", ", fields.Select(field => field.Place));
        names["FORMAT"] = $"'<{new string('d', numbers.Count)}{new string('s', texts.Count)}'";
        names["SIZE"] = $"{numbers.Count * sizeof(double)}";
        return (owner, names);
    }

    private static List<string> NumbersOf(Type record) =>
        [
            .. record
                .GetConstructors()
                .Single()
                .GetParameters()
                .SelectMany(field =>
                    field.ParameterType == typeof(long)
                        ? [JsonNamingPolicy.SnakeCaseLower.ConvertName(field.Name!)]
                        : NumbersOf(field.ParameterType)
                ),
        ];

    private static (string, Dictionary<string, string>) Constants(Type type) =>
        (
            type.Name,
            type.GetFields()
                .Where(field => field.IsLiteral)
                .ToDictionary(
                    field => field.Name,
                    field =>
                        field.GetRawConstantValue() is string text
                            ? $"'{text}'"
                            : string.Create(CultureInfo.InvariantCulture, $"({field.GetRawConstantValue()})")
                )
        );

    /// <summary>A comment matches as a whole, and so stays as it is.</summary>
    [GeneratedRegex(@"--.*|\b(?<owner>\w+)\.(?<name>\w+)")]
    private static partial Regex Name();
}

using System.Text.RegularExpressions;

namespace Minter.Ledger.Rosters;

/// <summary>Knows the rows that systems and people add to a list, and that are nobody.</summary>
internal static partial class ExtraRows
{
    private const RegexOptions AnyCase = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;

    /// <summary>A gradebook's row of the most points for each assignment.</summary>
    public static bool HasPoints(SheetRow row) =>
        !row.HasAddress && Array.Exists(row.Cells, cell => cell is "(read only)" || Points().IsMatch(cell));

    public static bool IsNoPerson(SheetRow row) => IsBlackboardPreview(row) || (!row.HasAddress && HasLabel(row));

    private static bool IsBlackboardPreview(SheetRow row) =>
        Array.Exists(row.Cells, cell => cell.EndsWith("_previewuser", StringComparison.OrdinalIgnoreCase));

    private static bool HasLabel(SheetRow row) =>
        HasPoints(row)
        || (SumOrComment().IsMatch(row[0]) && CellText.FormulaError(row[0]) is null)
        || SystemLabel().IsMatch(FirstValue(row))
        || TestStudent().IsMatch(row[0])
        || TestStudent().IsMatch($"{row[0]} {row[1]}");

    private static string FirstValue(SheetRow row) => Array.Find(row.Cells, cell => cell is not "") ?? "";

    [GeneratedRegex(
        @"^(points( possibles?)?|(max(imum|\.)?|possible) (points|score|marks?)|out of|mögliche punkte|punkte( möglich)?|"
            + "puntos( posibles)?|pontos( possíveis)?|punti( possibili)?|mogelijke punten)$",
        AnyCase
    )]
    private static partial Regex Points();

    [GeneratedRegex(@"^((grand )?totals?\b|sum\b|summe\b|gesamt\b|#|```)", AnyCase)]
    private static partial Regex SumOrComment();

    [GeneratedRegex(
        "^((manual|automatic) posting|muted|manuelle.*(veröffentlich|post).*|publica(tion|ción) manu(elle|al)|(due )?date|"
            + "((class|overall) )?average|totals?:?|(host|panelist|attendee) details|other attended)$",
        AnyCase
    )]
    private static partial Regex SystemLabel();

    [GeneratedRegex(
        "^(student,? test|test,? student|demo,? student|student,? demo|test(student|teilnehmer)|estudiante de prueba)$",
        AnyCase
    )]
    private static partial Regex TestStudent();
}

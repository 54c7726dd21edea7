namespace Minter.Ledger.Sql;

/// <summary>An insert of many rows that both databases run without the change tracker. Its first column identifies a row.</summary>
/// <param name="OnConflict">The clause that follows <c>ON CONFLICT</c>.</param>
internal sealed record BulkInsert<T>(string Table, string OnConflict, params BulkColumn<T>[] Columns)
{
    public string Head => $"INSERT INTO {Table} ({string.Join(", ", Columns.Select(column => column.Name))})";

    /// <summary>Whether a row that is already there is left alone, and so can be reported.</summary>
    public bool SkipsExisting => OnConflict.EndsWith("DO NOTHING", StringComparison.Ordinal);
}

/// <summary>A column of text or of whole numbers.</summary>
internal sealed record BulkColumn<T>(string Name, Func<T, string?>? Text = null, Func<T, long?>? Number = null);

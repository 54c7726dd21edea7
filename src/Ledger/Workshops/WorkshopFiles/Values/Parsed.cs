namespace Minter.Ledger.WorkshopFiles.Values;

/// <summary>A value, or why the text is not one and how to mend it.</summary>
public readonly record struct Parsed<T>(T Value, string? Error)
{
    public static implicit operator Parsed<T>(T value) => new(value, null);

    public static implicit operator Parsed<T>(Invalid invalid) => new(default!, invalid.Message);
}

public readonly record struct Invalid(string Message);

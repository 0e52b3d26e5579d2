# check_api JSON LIST [--update] fails unless the file LIST, from the repository's root, has the public
# items of a rustdoc JSON file. With `--update` it writes the list instead.
api_root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

check_api() {
    local found=${1%.json}.txt list=$api_root/$2

    # An impl's own line says all that its items would. The other lines dropped are of hidden or
    # unstable traits.
    cargo run --quiet --manifest-path "$api_root/.ci/api-list/Cargo.toml" \
        --target-dir "$api_root/target" "$1" |
        sed -E '/^pub (fn|type) serial::(schema::|with::)?(Schema|Serialize|Deserialize|Adapter|Length)[A-Za-z]*::/b
            /^pub .*::(Wire =|(serialize|deserialize|deserialize_into|all_finite|length|fmt|clone|eq)\()/d
            /^pub type serial_bevy::EntityId/b
            /^pub fn (bevy_app::app::App|serial_bevy::(KindRegistrar|Formerly))/d
            /Bits|_bits\(|::BIT_SIZE|Freeze|UnsafeUnpin|StructuralPartialEq/d' |
        LC_ALL=C sort -u >"$found"

    if [[ ${3:-} == --update ]]; then
        cp "$found" "$list"
    elif ! diff -u "$list" "$found"; then
        echo "The public API has changed. If nothing is removed or narrowed, run $0 --update." >&2
        exit 1
    fi
    echo "api: $(wc -l <"$found") items"
}
